// The tip that explains what is under the pointer. Unlike the browser's own, a tap shows it too.

let tip = null;

// Shows a text beside a pointer event, or hides the tip if there is no text.
function showTip(text, event) {
  if (!tip?.isConnected) {
    tip = addHtml(document.body, "div", { class: "sidings-tip", role: "tooltip" });
    addEventListener("scroll", () => showTip(""), { capture: true, passive: true });
  }
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const { clientWidth, clientHeight } = document.documentElement;
  const below = event.clientY + 18;
  tip.style.left = `${clamp(event.clientX + 12, 4, clientWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${below + tip.offsetHeight > clientHeight ? event.clientY - tip.offsetHeight - 12 : below}px`;
}

// Shows tips over an element. `textAt` gives the text for what the pointer is on.
function listenForTips(element, textAt = (target) => target.closest("[data-tip]")?.dataset.tip) {
  const show = (event) => showTip(event.buttons ? "" : textAt(event.target), event);
  element.addEventListener("pointermove", show);
  element.addEventListener("pointerup", show);
  element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || showTip(""));
}
