// Polls the station, and says how old what is on the page is.
"use strict";

const POLL = 500; // ms
const STALE = 3; // s

const page = {
  fleet: new Fleet(choose),
  notes: new Notes(find("#notes ul")),
  replans: new Notes(find("#reasons ul")),
  day: null,
  chosen: null,
  heardAt: null,
  denied: "",
};

function choose(id) {
  page.chosen = page.chosen === id ? null : id;
  page.fleet.cards.get(id).scrollIntoView({ block: "nearest" });
  const mark = page.sky.marks.get(id);
  if (mark) page.map.panInside(mark.to, { padding: [60, 60] });
  showDay();
}

// The report may be old when it is served, and ages further on the way and on the page.
// Date, not performance: that clock stops while a tablet sleeps.
function freshness() {
  const over = Boolean(page.day?.finished);
  const age = page.heardAt === null ? 0 : (Date.now() - page.heardAt) / 1000 + (page.day?.age ?? 0);
  return { over, age, stale: Boolean(page.denied) || (!over && age > STALE) };
}

function status({ over, age, stale }) {
  if (page.denied) return ["No access", "bad", page.denied];
  if (stale) return ["Stale", "bad", `Nothing from the station for ${Math.round(age)} s. This is not live.`];
  if (over) return ["Finished", "", "The day is over."];
  if (page.day) return ["Live", "good", ""];
  return page.heardAt === null ? ["Connecting", "", ""] : ["Waiting", "", "No day is under way yet."];
}

function showFreshness() {
  const now = freshness();
  const [label, tone, message] = status(now);
  document.body.classList.toggle("stale", now.stale);
  setText(find("#link"), label);
  setClass(find("#link"), `chip ${tone}`);
  setText(find("#banner"), message);
  find("#banner").hidden = !message;
  for (const button of document.querySelectorAll("[data-all]")) {
    button.disabled = !page.day || now.over || (now.stale && button.dataset.all === "resume");
  }
  if (page.day) page.fleet.update(page.day.drones, page.chosen, now);
}

function showDay() {
  const { day } = page;
  if (day) {
    const delivered = day.orders.filter((order) => order.state === "delivered").length;
    setText(find("#delivered"), `${delivered} of ${day.orders.length}`);
    setText(find("#flying"), `${day.drones.filter((drone) => drone.flying).length} of ${day.drones.length}`);
    setText(find("#landed"), String(day.landed));
    setText(find("#replans"), String(day.replans));
    setText(find("#time"), clock(day.time));
    page.orders.update(day.orders);
    page.sky.update(day.drones, page.chosen);
  }
  showFreshness();
}

async function poll() {
  const askedAt = Date.now();
  try {
    if (!page.map) {
      page.map = makeMap(await call("scene"), ["waiting", "loaded", "delivered", "unconfirmed", "unserved"]);
      new ResizeObserver(() => page.map.invalidateSize()).observe(find("#map"));
      Object.assign(page, { orders: new Orders(page.map), sky: new Sky(page.map, POLL, choose) });
    }
    const { day, notes } = await call("state");
    Object.assign(page, { day, heardAt: askedAt, denied: "" });
    page.notes.update(notes);
    page.replans.update(notes.filter((note) => note.replan));
    showDay();
  } catch (error) {
    page.denied = error.status ? error.message : ""; // with no answer at all, the page just grows stale
  }
  setTimeout(poll, Math.max(50, askedAt + POLL - Date.now()));
}

for (const button of document.querySelectorAll("[data-all]")) {
  button.onclick = () => instruct(button.dataset.all, null);
}
setInterval(() => freshness().stale && showFreshness(), POLL);
poll();
