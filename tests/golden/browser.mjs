// Uses the web example as a person would: `node browser.mjs web.wasm RASTRAL`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { argv, env } from "node:process";

const [wasm, rastral] = argv.slice(2).map((path) => resolve(path));
const { chromium } = createRequire(resolve("target/browser/x"))("playwright-core");
const folder = mkdtempSync(join(tmpdir(), "rastral-"));
const files = ["obj", "mtl"].map((kind) => `assets/lighthouse.${kind}`);
const archive = join(folder, "lighthouse.zip");
execFileSync("python3", ["-m", "zipfile", "-c", archive, ...files, "assets/lighthouse-masonry.png"]);

const PAGE = {
  "/": ["examples/web/index.html", "text/html"],
  "/page.mjs": ["examples/web/page.mjs", "text/javascript"],
  "/viewer.mjs": ["examples/web/viewer.mjs", "text/javascript"],
  "/web.wasm": [wasm, "application/wasm"],
};
const server = createServer((request, reply) => {
  const [path, type] = PAGE[request.url] ?? [];
  if (path) reply.writeHead(200, { "content-type": type }).end(readFileSync(path));
  else reply.writeHead(404).end();
});
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));

const browser = await chromium.launch({
  executablePath: env.PATH.split(delimiter).map((dir) => join(dir, "chromium")).find(existsSync),
  args: ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
try {
  const viewport = { width: 1280, height: 640 };
  const page = await browser.newPage({ viewport, permissions: ["clipboard-write"] });
  await page.goto(`http://127.0.0.1:${server.address().port}`);
  const waitFor = (selector, text) => page.locator(selector, { hasText: text }).waitFor();
  const assertInView = async (selector) => {
    const { y, height } = await page.locator(selector).boundingBox();
    assert.ok(y >= 0 && y + height <= viewport.height, `${selector} is out of view`);
  };

  const notes = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("hello") };
  await page.setInputFiles("[type=file]", notes);
  await waitFor("#message", "notes.txt");
  await assertInView("#message");
  await assertInView("#save");

  await page.setInputFiles("[type=file]", archive);
  await waitFor("#command", "--azimuth 35");
  await page.focus("[type=file]");
  for (const key of ["Tab", "ArrowLeft", "+"]) await page.keyboard.press(key);
  await waitFor("#command", "--azimuth 45 --elevation 22 --zoom 1.25");
  await page.click("#reset");
  await page.click("#farther");
  await page.check("#shadows");
  await waitFor("#command", "--azimuth 35 --elevation 22 --zoom 0.80 --shadows");
  await page.click("#copy");
  await waitFor("#copy", "Copied");
  if (env.SCREENSHOT) await page.screenshot({ path: env.SCREENSHOT });

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await download.saveAs(join(folder, "saved.png"));
  const [, ...words] = (await page.textContent("#command")).split(" ");
  execFileSync(rastral, [...words, "--reference", "saved.png"], { cwd: folder });
  console.log("the page saves the command's picture");
} finally {
  await browser.close();
  server.close();
  rmSync(folder, { recursive: true });
}
