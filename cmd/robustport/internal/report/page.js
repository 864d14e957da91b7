// enableMenus lets each menu within an element choose which of its panels is shown.
function enableMenus(element) {
  for (const chooser of element.querySelectorAll(".chooser")) {
    const select = chooser.querySelector("select");
    const show = () => chooser.querySelectorAll(".panel").forEach((panel, i) => {
      panel.hidden = i !== select.selectedIndex;
    });
    select.disabled = false;
    select.addEventListener("change", show);
    show();
  }
}

// By this event the browser has restored the menus of a page that is reloaded.
addEventListener("pageshow", () => enableMenus(document), { once: true });
