// The report's map. Choosing a flight or a station anywhere on the page picks it out here.
"use strict";

const states = Object.keys(ORDER_STYLES).filter((state) => DATA.orders.some((order) => order[2] === state));
const map = makeMap(DATA.scene, states, { scrollWheelZoom: false });
map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());

const renderer = L.canvas();
const usual = DATA.lines.length > 60 ? { weight: 1, opacity: 0.5 } : { weight: 2, opacity: 0.85 };
// Where a real track is known it is the solid line, and the plan is dashed.
const lines = DATA.lines.flatMap(({ key, colour, path, track, weight = usual.weight }) => {
  const draw = (points, look) => {
    const layer = L.polyline(points, { renderer, color: colour, interactive: false, ...usual, ...look });
    return { key, layer: layer.addTo(map), weight: look.weight };
  };
  return track.length ? [draw(path, { weight: 1, dashArray: "3 5" }), draw(track, { weight })] : [draw(path, { weight })];
});
for (const [id, at, state] of DATA.orders) {
  withTip(orderDot(map, id, at, state, DATA.orders.length), () => `${id}: ${state}`).addTo(map);
}

let chosen = null;

function choose(key) {
  chosen = chosen === key ? null : key;
  for (const line of lines) {
    const picked = line.key === chosen;
    const opacity = chosen === null ? usual.opacity : picked ? 1 : 0.15;
    line.layer.setStyle({ opacity, weight: line.weight + (picked ? 1.5 : 0) });
    if (picked) line.layer.bringToFront();
  }
  for (const node of document.querySelectorAll("[data-key]")) {
    node.classList.toggle("chosen", node.dataset.key === chosen);
  }
}

document.addEventListener("click", ({ target }) => {
  const node = target.closest("[data-key]");
  if (node) choose(node.dataset.key);
});
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("[data-key]:not(button)")) choose(target.dataset.key);
});
