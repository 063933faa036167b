// Each order as a dot on the map and as a row. Only the rows in view exist, as there may be thousands.
"use strict";

const STATES = ["delivered", "loaded", "unconfirmed", "waiting", "unserved", "undelivered"];
const ROW_HEIGHT = 28; // px
const SPARE_ROWS = 6; // above and below those in view

const summary = (order) => `${order.id}: ${order.state}${order.text ? `, ${order.text}` : ""}`;

class Orders {
  constructor(map) {
    Object.assign(this, { map, orders: [], listed: [], dots: new Map(), rows: new Map() });
    Object.assign(this, { filter: find("#orders input"), box: find("#orders .scroll"), list: find("#orders ul") });
    this.filter.oninput = () => this.sift();
    this.box.onscroll = () => this.showRows();
    this.shares = STATES.map((state) => {
      const share = find(".progress").appendChild(element("i", ""));
      share.style.background = state === "waiting" ? "none" : ORDER_STYLES[state].color;
      return share;
    });
  }

  update(orders) {
    this.orders = orders;
    keepOnly(this.dots, new Set(orders.map((order) => order.id)));
    for (const order of orders) {
      const dot = this.dots.get(order.id) ?? this.addDot(order);
      if (!dot.getLatLng().equals(order.at)) dot.setLatLng(order.at);
      if (dot.order.state !== order.state) dot.setStyle(ORDER_STYLES[order.state]);
      dot.order = order;
    }
    STATES.forEach((state, index) => {
      this.shares[index].style.flex = orders.filter((order) => order.state === state).length;
    });
    this.sift();
  }

  addDot(order) {
    const dot = Object.assign(orderDot(this.map, order.id, order.at, order.state, this.orders.length), { order });
    this.dots.set(order.id, dot);
    return withTip(dot, () => summary(dot.order)).addTo(this.map);
  }

  sift() {
    const wanted = this.filter.value.trim().toLowerCase();
    this.listed = wanted ? this.orders.filter((order) => summary(order).toLowerCase().includes(wanted)) : this.orders;
    this.list.style.height = `${this.listed.length * ROW_HEIGHT}px`;
    this.showRows();
  }

  showRows() {
    const first = Math.max(0, Math.floor(this.box.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const shown = this.listed.slice(first, first + this.box.clientHeight / ROW_HEIGHT + 2 * SPARE_ROWS);
    keepOnly(this.rows, new Set(shown.map((order) => order.id)));
    shown.forEach((order, index) => {
      const row = this.rows.get(order.id) ?? this.addRow(order);
      const [, text, chip] = row.children;
      Object.assign(row.style, { top: `${(first + index) * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
      row.title = summary(order);
      setText(text, order.text);
      setText(chip, order.state);
      setClass(chip, `chip ${order.state}`);
    });
  }

  addRow({ id }) {
    const row = element("li", "", element("b", "clip", id), element("span", "soft clip"), element("span", ""));
    row.onclick = () => {
      this.pointedAt?.closeTooltip();
      this.pointedAt = this.dots.get(id).openTooltip();
      this.map.panInside(this.pointedAt.getLatLng(), { padding: [60, 60] });
    };
    this.rows.set(id, row);
    return this.list.appendChild(row);
  }
}
