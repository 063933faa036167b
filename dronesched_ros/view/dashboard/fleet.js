// One card for each drone. Cards and buttons keep their places, so that a finger lands on the one it aimed at.
"use strict";

const wholePercent = (fraction) => (fraction === null ? "?" : `${Math.round(fraction * 100)} %`);
const needsLoading = (drone) => drone.flight?.phase === "loading";

class Fleet {
  constructor(onChoose) {
    Object.assign(this, { onChoose, cards: new Map(), waiting: [] });
    find("#to-load").onclick = () => confirmLoading(this.waiting[0]);
  }

  update(drones, chosen, { over, stale }) {
    for (const drone of drones) {
      const card = this.cards.get(drone.id) ?? this.add(drone);
      card.drone = drone;
      card.classList.toggle("chosen", drone.id === chosen);
      card.classList.toggle("silent", !drone.inTouch);
      showStanding(card, drone);
      showCharge(card, drone);
      const button = (name) => find(`[data-do=${name}]`, card);
      button("hold").disabled = over || !drone.inService || (drone.held && !drone.flying);
      button("resume").disabled = over || stale || (drone.inService && !drone.held);
      button("recall").disabled = over || !drone.flying;
      Object.assign(button("load"), { hidden: !needsLoading(drone), disabled: stale });
    }
    this.waiting = drones.filter(needsLoading);
    Object.assign(find("#to-load"), { hidden: !this.waiting.length, disabled: stale });
    setText(find("#to-load"), `${this.waiting.length} to load`);
  }

  add({ id, colour }) {
    const card = find("#drone").content.firstElementChild.cloneNode(true);
    card.style.setProperty("--colour", colour);
    setText(find("h3", card), id);
    find(".top", card).onclick = () => this.onChoose(id);
    for (const button of card.querySelectorAll("button")) {
      const job = button.dataset.do;
      button.onclick = () => (job === "load" ? confirmLoading(card.drone) : instruct(job, id, !card.drone.flying));
    }
    this.cards.set(id, card);
    return find("#fleet .scroll").appendChild(card);
  }
}

function standing(drone) {
  if (!drone.inTouch) return [drone.age === null ? "No link yet" : `No link for ${Math.round(drone.age)} s`, "bad"];
  if (!drone.inService) return ["Out of service", "bad"];
  if (drone.held) return ["Held", "warn"];
  if (needsLoading(drone)) return ["To load", "warn"];
  if (drone.flying) return [`Flight ${drone.flight.number}`, "busy"];
  return drone.flight ? ["Loaded", "good"] : ["Idle", ""];
}

function showStanding(card, drone) {
  const [text, tone] = standing(drone);
  setText(find(".chip", card), text);
  setClass(find(".chip", card), `chip ${tone}`);
  setText(find(".activity", card), drone.activity);
  find(".activity", card).title = drone.activity;
  const motion = `${Math.round(drone.height)} m · ${Math.round(drone.speed)} m/s`;
  setText(find(".motion", card), drone.flying && drone.inTouch ? motion : "");
}

function showCharge(card, drone) {
  const share = (fraction) => `${Math.round(Math.max(0, fraction ?? 0) * 100)}%`;
  setText(find(".charge", card), wholePercent(drone.charge));
  const landing = find(".landing", card);
  landing.hidden = drone.forecast === null;
  landing.classList.toggle("bad", drone.forecast < drone.reserve);
  setText(find("b", landing), wholePercent(drone.forecast));
  find(".now", card).style.width = share(drone.charge);
  find(".left", card).style.width = share(drone.forecast ?? drone.charge);
  find(".reserve", card).style.left = share(drone.reserve);
  const perMinute = (rate) => (rate * 6000).toFixed(2);
  const change = drone.typeBase ? Math.round((drone.base / drone.typeBase - 1) * 100) : 0;
  const source = change ? `${Math.abs(change)} % ${change > 0 ? "over" : "under"} its type` : "as its type";
  const learned = find(".learned", card);
  setText(learned, `Uses ${perMinute(drone.base)} %/min + ${perMinute(drone.perPayload)} per kg · ${source}`);
  learned.title = `Flights learned from: ${Math.round(drone.flightsLearned)}`;
}
