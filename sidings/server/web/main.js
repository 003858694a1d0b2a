// Start the page.

import { byId } from "./dom.js";
import { mountOpening } from "./opening.js";
import { mountOutputs } from "./outputs.js";
import { mount as mountPlan } from "./plan/view.js";
import { mountStatus } from "./status.js";
import { follow } from "./store.js";
import { mountTables } from "./tables/view.js";
import { mountTabs } from "./tabs.js";
import { mountToolbar } from "./toolbar.js";

mountToolbar();
mountStatus();
mountTabs();
mountOpening();
mountTables();
mountPlan(byId("plan"));
mountOutputs();
follow();
