//! Prefetching and filling: the two places where waiting for memory showed in profiles.

#![allow(unsafe_code)]

/// Starts loading what is at `address` into the cache. Any address is harmless.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// As `slice::fill`. On x86 it writes whole cache lines without reading them first.
pub fn fill<T: bytemuck::Pod>(values: &mut [T], value: T) {
    #[cfg(target_arch = "x86_64")]
    if let Ok(word) = bytemuck::try_cast::<T, u32>(value) {
        // SAFETY: `T` is four plain bytes, and this writes as many of them as the slice holds.
        // Rust keeps the direction flag clear.
        unsafe {
            std::arch::asm!(
                "rep stosd",
                inout("rdi") values.as_mut_ptr() => _,
                inout("rcx") values.len() => _,
                in("eax") word,
                options(nostack, preserves_flags),
            );
        }
        return;
    }
    values.fill(value);
}
