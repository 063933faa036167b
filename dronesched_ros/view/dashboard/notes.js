// The station's notes, newest first.
"use strict";

function clock(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

class Notes {
  constructor(list) {
    Object.assign(this, { list, rows: new Map() });
  }

  update(notes) {
    // A station that was started again counts from 1 again, so the id alone will not do.
    const current = new Map(notes.map((note) => [`${note.id} ${note.text}`, note]));
    keepOnly(this.rows, current);
    for (const [key, note] of current) {
      if (this.rows.has(key)) continue;
      const time = element("time", "", clock(note.time));
      this.rows.set(key, element("li", note.warning ? "warning" : "", time, element("span", "", note.text)));
      this.list.prepend(this.rows.get(key));
    }
  }
}
