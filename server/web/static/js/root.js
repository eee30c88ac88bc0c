// Where the dashboard is. Behind a proxy that may be below a path prefix.

/** The path of the start page, with a final slash. */
export const ROOT = new URL("../", import.meta.url).pathname;

/** The links in index.html are relative, and would change their meaning with each page. */
export function pinLinks() {
  for (const link of document.querySelectorAll("a[href^='.'], link[rel='icon']")) {
    const { pathname, search } = new URL(link.getAttribute("href") ?? "", location.href);
    link.setAttribute("href", pathname + search);
  }
}
