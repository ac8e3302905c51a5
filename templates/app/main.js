// Opens the page.

import { unpacked } from "./view/carried.js";
import { Screen } from "./view/screen.js";
import { Session } from "./view/session.js";

async function open() {
  const root = /** @type {HTMLElement} */ (document.getElementById("app"));
  const session = new Session(await unpacked("content"));
  new Screen(root, session).show();
}

open();
