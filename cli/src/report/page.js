"use strict";

for (const select of document.querySelectorAll("select.views")) {
  const views = select.closest("section").querySelectorAll(".view");
  const show = () => views.forEach((view, index) => (view.hidden = index !== select.selectedIndex));
  select.addEventListener("change", show);
  // A browser restores the choice when the page is loaded again.
  addEventListener("pageshow", show);
}

for (const button of document.querySelectorAll("button.save")) {
  button.addEventListener("click", () => {
    const figure = button.closest("figure");
    const text = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = `${figure.dataset.name}.svg`;
    link.click();
  });
}
