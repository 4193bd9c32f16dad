import start from "./app.js";

start().catch(() => {
  document.body.textContent = "Schemant could not start. It needs a browser with WebAssembly; reloading may help.";
});
