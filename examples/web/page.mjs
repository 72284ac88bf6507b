// Dropping, orbiting, saving and copying.

import { Viewer } from "./viewer.mjs";

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 */
function find(selector, kind) {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

const canvas = find("canvas", HTMLCanvasElement);
const chooser = find("[type=file]", HTMLInputElement);
const message = find("#message", HTMLElement);
const busy = find("#busy", HTMLElement);
const command = find("#command", HTMLElement);
const controls = find("fieldset", HTMLFieldSetElement);

const START = { azimuth: 35, elevation: 22, zoom: 1 };
let view = { ...START };
/** @type {{viewer: Viewer, name: string} | undefined} */
let model;
let isDue = false;

/** @param {unknown} error */
function tell(error) {
  message.textContent = error instanceof Error ? error.message : String(error);
}

// The picture is drawn from these very words, so the command line gives the same pixels.
function flags() {
  const switches = [...controls.querySelectorAll(":checked")].map((box) => `--${box.id}`);
  return [
    `--size ${canvas.width}x${canvas.height}`,
    `--azimuth ${Math.round(view.azimuth) % 360} --elevation ${Math.round(view.elevation)}`,
    `--zoom ${view.zoom.toFixed(2)}`,
    ...switches,
  ].join(" ");
}

function draw() {
  isDue = false;
  busy.hidden = true;
  if (!model) return;
  try {
    const picture = new ImageData(model.viewer.draw(flags()), canvas.width, canvas.height);
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    const path = model.name.startsWith("-") ? `./${model.name}` : model.name;
    const word = /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
    command.textContent = `rastral ${word} ${flags()}`;
  } catch (error) {
    tell(error);
  }
}

// Drawing blocks the page, so the word that it is busy has to be painted first.
function afterPainting() {
  return new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
}

function drawSoon() {
  busy.hidden = false;
  if (!isDue) afterPainting().then(draw);
  isDue = true;
}

/** @param {number} right @param {number} down In degrees. */
function orbit(right, down) {
  view.azimuth -= right;
  view.elevation = Math.min(90, Math.max(-90, view.elevation + down));
  drawSoon();
}

/** @param {number} factor */
function zoom(factor) {
  view.zoom = Math.min(50, Math.max(0.1, view.zoom * factor));
  drawSoon();
}

function reset() {
  view = { ...START };
  drawSoon();
}

const compiled = fetch("web.wasm").then(async (reply) => {
  if (!reply.ok) throw new Error("web.wasm is missing: build it as README.md says");
  return WebAssembly.compile(await reply.arrayBuffer());
});
compiled.catch(tell);

/** @param {File[]} files */
async function open(files) {
  if (files.length === 0) return;
  busy.hidden = false;
  await afterPainting();
  try {
    /** @type {[string, Uint8Array][]} */
    const contents = [];
    for (const file of files) contents.push([file.name, new Uint8Array(await file.arrayBuffer())]);
    // WebAssembly never gives memory back, so each model gets an instance of its own.
    const viewer = await Viewer.start(await compiled);
    const { name, warnings } = viewer.open(contents);
    model = { viewer, name };
    controls.disabled = false;
    message.textContent = warnings.join("\n");
    reset();
  } catch (error) {
    busy.hidden = true;
    tell(error);
  }
}

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  open([...(event.dataTransfer?.files ?? [])]);
});
chooser.addEventListener("change", () => open([...(chooser.files ?? [])]));
controls.addEventListener("change", drawSoon);

/** @type {Map<number, PointerEvent>} The latest event of each pointer that is down. */
const pointers = new Map();
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, event);
});
canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
canvas.addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  pointers.set(event.pointerId, event);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (!other) return orbit((event.x - before.x) * 0.4, (event.y - before.y) * 0.4);
  const [was, is] = [before, event].map(({ x, y }) => Math.hypot(x - other.x, y - other.y) + 1);
  zoom(is / was);
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(1.1 ** -Math.sign(event.deltaY));
});

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  ArrowLeft: () => orbit(-10, 0),
  ArrowRight: () => orbit(10, 0),
  ArrowUp: () => orbit(0, -10),
  ArrowDown: () => orbit(0, 10),
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  Home: reset,
};
canvas.addEventListener("keydown", (event) => {
  const action = KEYS[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
find("#closer", HTMLButtonElement).addEventListener("click", () => zoom(1.25));
find("#farther", HTMLButtonElement).addEventListener("click", () => zoom(0.8));
find("#reset", HTMLButtonElement).addEventListener("click", reset);

const copy = find("#copy", HTMLButtonElement);
const copyLabel = copy.textContent;
copy.addEventListener("click", async () => {
  try {
    await navigator.clipboard.writeText(command.textContent ?? "");
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = copyLabel), 1500);
  } catch (error) {
    tell(error);
  }
});
find("#save", HTMLButtonElement).addEventListener("click", () => {
  if (!model) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([model.viewer.png()], { type: "image/png" }));
  link.download = model.name.replace(/(\.[^.]*)?$/, ".png");
  link.click();
  URL.revokeObjectURL(link.href);
});
