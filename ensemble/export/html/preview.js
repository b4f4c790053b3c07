// Under `ensemble preview`: fetch the page anew after each save, first the bars in view and then the rest.
{
  const { page } = ensemble;
  const status = document.getElementById("status");
  // By name, since the list changes as files come and go. The one that is wanted may be missing for a while.
  let shown = document.body.dataset.movement;
  let movement = new URLSearchParams(location.search).get("movement") ?? shown;
  let request = new AbortController();

  function take(text) {
    const fresh = new DOMParser().parseFromString(text, "text/html");
    const article = fresh.querySelector("article");
    const copy = (selector) => {
      const [old, next] = [document, fresh].map((root) => root.querySelector(selector));
      if (old.innerHTML !== next.innerHTML) old.replaceChildren(...next.childNodes);
    };
    document.body.dataset.version = fresh.body.dataset.version;
    document.title = fresh.title;
    for (const selector of ["#errors", "#movements"]) copy(selector);
    const same = shown === fresh.body.dataset.movement;
    if (!article && same) return;
    for (const selector of ["header", "footer"]) copy(selector);
    const old = document.querySelector("article");
    if (article) {
      // Replacing a glyph would have the browser build anew each note that uses it.
      const glyphs = [...fresh.querySelectorAll("#shapes defs > *")];
      document.querySelector("#shapes defs").append(...glyphs.filter(({ id }) => !document.getElementById(id)));
      copy("#shapes style");
      document.querySelector("main").append(article);
      page.open(article, same);
    } else {
      page.player.stop();
      page.data = page.article = page.player.data = null;
    }
    old?.remove();
    shown = fresh.body.dataset.movement;
    movement ||= shown;
  }

  async function renew(whole) {
    request.abort();
    request = new AbortController();
    const { first, last } = page.data && shown === movement ? page.score.view : {};
    const bars = whole ? "&whole" : first === undefined ? "" : `&bars=${first}-${last}`;
    status.textContent = whole ? "Engraving the rest…" : "Compiling…";
    try {
      const answer = await fetch(`/?movement=${encodeURIComponent(movement)}${bars}`, { signal: request.signal });
      take(await answer.text());
      status.textContent = "";
      if (!whole && page.article?.matches("[data-partial]")) renew(true);
    } catch (error) {
      // A later request has taken over, or the server has gone, which its events tell.
      if (!(error instanceof TypeError) && error.name !== "AbortError") throw error;
    }
  }

  page.choose = (number) => {
    movement = document.querySelector("#movements select").options[number].value;
    history.replaceState(null, "", `?movement=${encodeURIComponent(movement)}`);
    renew(false);
  };

  const events = new EventSource("/events");
  events.onmessage = ({ data }) => {
    status.textContent = "";
    if (data !== document.body.dataset.version) renew(false);
    else if (page.article?.matches("[data-partial]")) renew(true);
  };
  events.onerror = () => {
    status.textContent = "The preview has stopped.";
  };
}
