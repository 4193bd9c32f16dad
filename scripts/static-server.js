// Serves a folder on this computer only. Usage: static-server.js FOLDER PORT [PATH]
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";

const [folder = "dist", port = "8080", prefix = "/"] = process.argv.slice(2);

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

const server = createServer(async (request, response) => {
  const path = normalize(request.url?.split("?")[0] ?? "/").replace(/\/$/, "/index.html");
  const content = path.startsWith(prefix) && (await readFile(join(folder, path.slice(prefix.length))).catch(() => false));
  if (typeof content === "boolean") {
    response.writeHead(404).end("Not found");
  } else {
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    response.writeHead(200, { "Content-Type": type, "Cache-Control": "no-cache" }).end(content);
  }
});
server.on("error", (error) => {
  console.error(`Cannot serve on port ${port}: ${error.message}. Give another port.`);
  process.exit(1);
});
server.listen(Number(port), "127.0.0.1", () => console.log(`Schemant is at http://127.0.0.1:${port}${prefix}`));
