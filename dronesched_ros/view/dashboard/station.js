// Talking to the station, and asking the operator before anything that launches or turns aircraft.
"use strict";

const ANSWER_WITHIN = 8000; // ms

// The token moves out of the address bar, where onlookers and screenshots would get it.
function token() {
  if (location.hash) {
    sessionStorage.setItem("token", location.hash.slice(1));
    history.replaceState(null, "", location.pathname);
  }
  return sessionStorage.getItem("token");
}

async function call(path, body) {
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(ANSWER_WITHIN),
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

async function ask(request, done) {
  try {
    await call("ask", request);
    toast(done, "");
  } catch (error) {
    const why = error.status === 409 ? `Refused: ${error.message}` : error.message;
    toast(error.status ? why : "No answer from the station. It may not have been done.", "failed");
  }
}

function toast(text, className) {
  const box = Object.assign(find("#toast"), { textContent: text, className, hidden: false });
  clearTimeout(box.timer);
  box.timer = setTimeout(() => (box.hidden = true), className ? 15000 : 4000);
}

function question({ title, text, items = [], caution, yes }, onYes) {
  const dialog = find("#question");
  setText(find("h2", dialog), title);
  setText(find("p", dialog), text);
  find("ol", dialog).replaceChildren(...items);
  setText(find(".caution", dialog), caution);
  setText(find(".yes", dialog), yes);
  find(".no", dialog).onclick = () => dialog.close();
  find(".yes", dialog).onclick = () => {
    dialog.close();
    onYes();
  };
  dialog.showModal();
}

function confirmLoading({ id, flight }) {
  const parcel = ([name, kg]) => element("li", "", element("span", "soft", `${kg.toFixed(2)} kg`), name);
  question(
    {
      title: `Load ${id} for flight ${flight.number}`,
      text: `Fit a battery at ${Math.round(flight.battery * 100)} %. The parcels drop in this order:`,
      items: flight.parcels.map(parcel),
      caution: `${id} arms and takes off by itself after this. Everyone must stand clear.`,
      yes: "Loaded and clear",
    },
    () => ask({ do: "confirm_loading", drone: id, flight: flight.number }, `${id} is cleared to fly.`),
  );
}

// `drone` is null for all of them. It asks first where aircraft may take off, or the whole fleet would turn.
function instruct(instruction, drone, onTheGround = false) {
  const name = instruction[0].toUpperCase() + instruction.slice(1);
  const send = () => ask({ do: instruction, drone }, `${name}: ${drone ?? "every drone"}.`);
  if (instruction === "hold" || (drone !== null && !onTheGround)) return send();
  const [text, caution] = {
    recall: ["Every drone in the air turns for home.", "Nothing more is launched until you resume."],
    resume: ["Flights that are held go on, and new ones may start.", "A loaded drone takes off by itself."],
  }[instruction];
  return question({ title: `${name} ${drone ?? "every drone"}?`, text, caution, yes: name }, send);
}
