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

function drawSoon() {
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

const compiled = fetch("web.wasm").then(async (reply) => {
  if (!reply.ok) throw new Error("web.wasm is missing: build it as README.md says");
  return WebAssembly.compile(await reply.arrayBuffer());
});
compiled.catch(tell);

/** @param {File[]} files */
async function open(files) {
  if (files.length === 0) return;
  try {
    /** @type {[string, Uint8Array][]} */
    const contents = [];
    for (const file of files) contents.push([file.name, new Uint8Array(await file.arrayBuffer())]);
    // WebAssembly never gives memory back, so each model gets an instance of its own.
    const viewer = await Viewer.start(await compiled);
    const { name, warnings } = viewer.open(contents);
    [model, view, controls.disabled] = [{ viewer, name }, { ...START }, false];
    message.textContent = warnings.join("\n");
    drawSoon();
  } catch (error) {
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

canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
canvas.addEventListener("pointermove", (event) => {
  if (!canvas.hasPointerCapture(event.pointerId)) return;
  view.azimuth -= event.movementX * 0.4;
  view.elevation = Math.min(90, Math.max(-90, view.elevation + event.movementY * 0.4));
  drawSoon();
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  view.zoom = Math.min(50, Math.max(0.1, view.zoom * 1.1 ** -Math.sign(event.deltaY)));
  drawSoon();
});

find("#copy", HTMLButtonElement).addEventListener("click", () => {
  navigator.clipboard.writeText(command.textContent ?? "").catch(tell);
});
find("#save", HTMLButtonElement).addEventListener("click", () => {
  if (!model) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([model.viewer.png()], { type: "image/png" }));
  link.download = model.name.replace(/(\.[^.]*)?$/, ".png");
  link.click();
  URL.revokeObjectURL(link.href);
});
