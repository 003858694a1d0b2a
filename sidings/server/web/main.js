// Start the page.

import { byId } from "./dom.js";
import { mount as mountPlan } from "./plan/view.js";
import { follow } from "./store.js";
import { mountTabs } from "./tabs.js";
import { mountToolbar } from "./toolbar.js";

mountToolbar();
mountPlan(byId("plan"));
mountTabs();
follow();
