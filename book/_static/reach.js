// Help the reader to what is out of sight: in a closed tab or fold, or past the edge of the page.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const SMALLEST = 0.74; // of a formula's size; one that is still too wide scrolls

  function revealTarget() {
    const target = document.getElementById(location.hash.slice(1));
    if (!target) return;
    for (let element = target; element; element = element.parentElement) {
      if (element.matches("details")) element.open = true;
      // A tab is a radio button, its label and its content, in that order.
      if (element.matches(".sd-tab-content")) element.previousElementSibling.control.checked = true;
    }
    const evidence = document.querySelector("[id^='claim-']:target + details");
    if (evidence) evidence.open = true;
    target.scrollIntoView({ behavior: "instant" });
  }

  // Shrink each formula that is a little too wide. All are measured before any is changed,
  // so that the page is laid out once.
  function fit(boxes) {
    for (const box of boxes) box.firstElementChild.style.fontSize = "";
    const shares = boxes.map((box) => box.clientWidth / box.firstElementChild.offsetWidth);
    boxes.forEach((box, i) => {
      if (shares[i] < 1) box.firstElementChild.style.fontSize = `${Math.max(shares[i], SMALLEST)}em`;
    });
  }

  // Put a hint above a table or a formula for as long as it is wider than its box.
  function watchWidth(box) {
    const hint = Object.assign(document.createElement("div"), {
      textContent: "Scroll sideways for more →",
    });
    hint.className = "scroll-hint";
    const update = () => {
      if (box.scrollWidth > box.clientWidth + 4) (box.closest("div.math") ?? box).before(hint);
      else hint.remove();
    };
    const observer = new ResizeObserver(() => requestAnimationFrame(update));
    for (const part of [box, box.firstElementChild]) observer.observe(part);
  }

  window.addEventListener("hashchange", revealTarget);
  revealTarget();
  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise; // formulas change the widths, and move the target
    const fitter = new ResizeObserver((changes) =>
      requestAnimationFrame(() => fit(changes.map((change) => change.target))),
    );
    for (const box of document.querySelectorAll("div.math > mjx-container")) fitter.observe(box);
    const boxes = ".scrolls, .pst-scrollable-table-container, div.math > mjx-container";
    document.querySelectorAll(`.bd-article :is(${boxes})`).forEach(watchWidth);
    revealTarget();
  });
});
