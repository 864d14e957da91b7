for (const chooser of document.querySelectorAll(".chooser")) {
  const select = chooser.querySelector("select");
  const show = () => chooser.querySelectorAll(".panel").forEach((panel, i) => {
    panel.hidden = i !== select.selectedIndex;
  });
  select.disabled = false;
  select.addEventListener("change", show);
  addEventListener("pageshow", show);
}
