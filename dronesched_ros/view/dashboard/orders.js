// Each order as a row and as a dot on the map. An update touches only those that changed.
"use strict";

const STATES = ["delivered", "loaded", "unconfirmed", "waiting", "unserved", "undelivered"];

class Orders {
  constructor(map) {
    Object.assign(this, { map, entries: new Map(), filter: find("#orders input") });
    this.filter.oninput = () => this.entries.forEach((entry) => this.sift(entry));
    this.shares = STATES.map((state) => {
      const share = find(".progress").appendChild(element("i", ""));
      share.style.background = state === "waiting" ? "none" : ORDER_STYLES[state].color;
      return share;
    });
  }

  update(orders) {
    const known = new Set(orders.map((order) => order.id));
    for (const [id, { row, dot }] of this.entries) {
      if (known.has(id)) continue; // otherwise it is of the day before
      row.remove();
      dot.remove();
      this.entries.delete(id);
    }
    for (const order of orders) {
      const entry = this.entries.get(order.id) ?? this.add(order, orders.length);
      const summary = `${order.id}: ${order.state}${order.text ? `, ${order.text}` : ""}`;
      if (!entry.dot.getLatLng().equals(order.at)) entry.dot.setLatLng(order.at);
      if (summary === entry.summary) continue;
      entry.summary = entry.row.title = summary;
      const [, text, chip] = entry.row.children;
      setText(text, order.text);
      setText(chip, order.state);
      setClass(chip, `chip ${order.state}`);
      entry.dot.setStyle(ORDER_STYLES[order.state]);
      this.sift(entry);
    }
    STATES.forEach((state, index) => {
      this.shares[index].style.flex = orders.filter((order) => order.state === state).length;
    });
  }

  add(order, count) {
    const row = element("li", "", element("b", "clip", order.id), element("span", "soft clip"), element("span", ""));
    const entry = { row, dot: orderDot(this.map, order.id, order.at, order.state, count) };
    withTip(entry.dot, () => entry.summary).addTo(this.map);
    row.onclick = () => {
      this.map.panInside(entry.dot.getLatLng(), { padding: [60, 60] });
      this.pointedAt?.closeTooltip();
      this.pointedAt = entry.dot.openTooltip();
    };
    find("#orders ul").append(row);
    this.entries.set(order.id, entry);
    return entry;
  }

  sift({ row, summary }) {
    row.hidden = !summary.toLowerCase().includes(this.filter.value.trim().toLowerCase());
  }
}
