// Building the page. Text from users' files only ever becomes a text node, never markup.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);

const find = (selector, within = document) => within.querySelector(selector);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// These write only what has changed, so that an update does not lay the whole page out again.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function setClass(node, className) {
  if (node.className !== className) node.className = className;
}

// `shown` maps keys to elements or map layers. Those whose key is not in `wanted` are removed.
function keepOnly(shown, wanted) {
  for (const [key, thing] of shown) {
    if (wanted.has(key)) continue;
    thing.remove();
    shown.delete(key);
  }
}
