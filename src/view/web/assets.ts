/** The files of the live page. They are the same for every run, whose own text arrives as data. */
import { readFileSync } from "node:fs";
import { packageFile } from "../../base/package.js";
import type { Asset } from "./server.js";
import { STYLE } from "./style.js";

const PAGE = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>brainsimulation</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="live.css">
<script src="live.js" defer></script>
</head>
<body>
<header>
  <h1>brainsimulation <span id="model"></span></h1>
  <span id="phase" role="status">connecting</span>
  <span id="moment"></span>
  <span class="end"><button data-action="unfollowAll" hidden>Clear series</button></span>
  <span class="group">
    <button data-action="savePicture">Save PNG</button>
    <button data-action="toggleVideo">Record video</button>
  </span>
  <button data-action="help">Keys</button>
  <button data-action="quit">Quit</button>
</header>
<progress id="progress" aria-label="Share of the run done" value="0"></progress>
<nav>
  <span class="group">
    <button data-action="togglePause">Pause</button>
    <button data-action="step">Step</button>
  </span>
  <span class="group">
    <button data-action="slower" aria-label="Slower">−</button>
    <span id="pace" class="box"></span>
    <button data-action="faster" aria-label="Faster">+</button>
  </span>
  <span class="group">
    <button data-action="showListing" hidden>List</button>
    <button data-action="showHeatMap">Heat map</button>
    <button data-action="showSurface">Surface</button>
  </span>
  <button data-action="resetView">Reset view</button>
  <label class="end">Colours <select id="map"></select></label>
  <span class="group">
    <input id="least" aria-label="Least value" autocomplete="off">
    <input id="most" aria-label="Greatest value" autocomplete="off">
    <button data-action="toggleRange">Auto range</button>
  </span>
</nav>
<main>
  <canvas id="stage" role="img" aria-label="The sheet"></canvas>
  <pre id="listing" hidden></pre>
</main>
<footer><span id="figures"></span><span id="hint" class="end"></span></footer>
<dialog id="help" closedby="any">
  <h2>Keys</h2>
  <dl id="keys"></dl>
  <p>Click a node to follow it. Drag to pan the heat map or turn the surface; with Shift or the right button, to move
  the surface. The wheel zooms.</p>
  <form method="dialog"><button>Close</button></form>
</dialog>
</body>
</html>
`;

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<circle cx="8" cy="8" r="6.5" fill="none" stroke="#4393c3" stroke-width="2.5"/><circle cx="8" cy="8" r="3" fill="#d6604d"/>
</svg>`;

export function readAssets(): Map<string, Asset> {
  return new Map([
    ["", { type: "text/html", body: PAGE }],
    ["icon.svg", { type: "image/svg+xml", body: ICON }],
    ["live.css", { type: "text/css", body: STYLE }],
    ["live.js", { type: "text/javascript", body: readFileSync(packageFile("dist", "live.browser.js")) }],
  ]);
}
