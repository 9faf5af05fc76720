// Unfolds the page, and returns a sentence for each label that is cut off and for a sideways scroll.
(() => {
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  const faults = [], page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push(`the page scrolls sideways: ${page.scrollWidth} pixels in ${page.clientWidth}`);
  for (const svg of document.querySelectorAll("svg")) {
    if (!svg.checkVisibility()) continue;
    const frame = svg.getBoundingClientRect(), room = (svg.closest(".scroll") ?? page).getBoundingClientRect();
    if (frame.right > room.right + 1) faults.push(`a figure runs past the edge: ${svg.parentNode.ariaLabel}`);
    for (const label of svg.querySelectorAll("text")) {
      const box = label.getBoundingClientRect();
      const over = Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom);
      if (over > 0.5 || label.textContent.endsWith("…")) faults.push(`the label "${label.textContent}" is cut off in: ${svg.parentNode.ariaLabel?.slice(0, 60)}`);
    }
  }
  return faults;
})()
