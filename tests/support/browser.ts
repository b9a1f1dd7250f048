// Pages in headless Chromium, opened from a file as a user would.

import { chromium } from "playwright-core";
import { deepEqual, ok } from "./assert.ts";
import { exists } from "./data.ts";
import { Workspace } from "./run.ts";

const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
/** WebGL on the processor, which any machine has. */
const SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

/** Runs `visit` on the page, and asserts that the page logged no error and asked for nothing but itself. */
export async function withPage(html, visit, { flags = SOFTWARE_WEBGL, ...options } = {}) {
  using folder = new Workspace();
  const executablePath = Deno.env.get("PATH").split(":").map((path) => `${path}/chromium`).find(exists);
  ok(executablePath, "chromium is not on PATH");
  const browser = await chromium.launch({ executablePath, args: [...QUIET, ...flags] });
  try {
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, offline: true, ...options });
    const url = new URL(`file://${folder.path}/${folder.write("report.html", html)}`).href, errors = [], requests = [];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(url);
    await visit(page);
    deepEqual({ errors, requests }, { errors: [], requests: [url] });
  } finally {
    await browser.close();
  }
}
