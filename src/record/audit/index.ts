// The deliberate second copy of the market's rules. It works from a run's tables and scenario, and shares no logic
// with the engine or the agents, so that a fault in either shows as a difference.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import type { Day } from '../../market/calendar.js';
import type { Scenario } from '../../scenario/load.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { completedDays, readCheckpoint, type RunFolder } from '../folder.js';
import { pause, type Control } from '../run.js';
import type { Summary } from '../../simulation/summary.js';
import { openAccounts } from './money/accounts.js';
import { loadDay, openTables, type Tables } from './evidence/books.js';
import type { Breach } from './breach.js';
import { checkBlocks } from './money/blocks.js';
import { checkContracts } from './money/contracts.js';
import { checkEnergyPay } from './money/energy-pay.js';
import { gatherEvidence, type Gaps } from './evidence/evidence.js';
import { checkResponse, needsOf } from './physics/loads.js';
import { checkImbalance } from './money/imbalance.js';
import { checkMakeWhole } from './money/make-whole.js';
import { checkNetwork, wiresOf } from './physics/network.js';
import { checkAuctions, checkPositions } from './physics/positions.js';
import { byProduct, checkFlat } from './physics/products.js';
import { checkHolders, checkKeptReserve, reserveProducts } from './physics/reserve.js';
import { checkRunning, type Running } from './physics/running.js';
import { checkSchedule } from './physics/schedule.js';
import { checkReservePay, checkResponsePay } from './money/service-pay.js';
import { checkScheduleKept, checkShedding } from './physics/shedding.js';
import { checkStores, type Levels } from './physics/stores.js';
import { checkLoadReserve, checkStoreReserve } from './reserve/holders.js';
import { checkStandIns } from './reserve/stand-ins.js';
import { checkSupport, type SupportSoFar } from './money/support.js';
import { asTraded, checkZones, zonalWiresOf } from './physics/zones.js';
import { checkRedispatchPay } from './money/redispatch.js';
import { checkTwins, lookalikes } from './physics/twins.js';

/** What one day leaves to the next. */
interface Carried {
  plants: readonly Running[];
  levels: Levels;
  support?: SupportSoFar;
}

/** Gives the function that audits each day on which a scenario holds. */
function auditorOf(scenario: Scenario, tables: Tables, carried: Carried): (day: Day, gaps: Gaps) => Breach[] {
  const found: Breach[] = [];
  const evidenceOn = gatherEvidence(scenario, tables, found);
  const { network, market } = scenario.settings;
  const wires = network && wiresOf(network);
  const zonal = network && market.congestion === 'redispatch' ? zonalWiresOf(network) : undefined;
  let groups: ReturnType<typeof lookalikes> | undefined;
  return (day, gaps) => {
    const evidence = evidenceOn(day, gaps);
    const products = reserveProducts(evidence);
    const needs = needsOf(evidence);

    const plants = checkRunning(evidence, carried.plants);
    const levels = checkStores(evidence, carried.levels);
    Object.assign(carried, { plants, levels: levels.end });
    for (const product of products) checkHolders(evidence, product);
    checkFlat(evidence);
    const checkAwards = byProduct(evidence, products, checkSchedule);
    for (const running of plants) {
      checkAwards(running);
      checkKeptReserve(evidence, running, products);
    }
    checkStoreReserve(evidence, products, levels.start);
    checkLoadReserve(evidence, products, needs);
    checkStandIns(evidence);
    checkResponse(evidence);
    checkPositions(evidence, needs);
    checkAuctions(evidence, products);
    if (wires) checkNetwork(evidence, wires, zonal);
    if (zonal) checkZones(evidence, { real: wires!, zonal }, plants, needs);

    checkScheduleKept(evidence, needs);
    checkShedding(evidence, needs, plants, wires);
    checkTwins(evidence, (groups ??= lookalikes(evidence.parties)), plants, levels.start);

    const accounts = openAccounts(evidence);
    checkEnergyPay(zonal ? asTraded(evidence) : evidence, accounts);
    checkBlocks(evidence);
    checkImbalance(zonal ? asTraded(evidence) : evidence, accounts);
    if (zonal) checkRedispatchPay(evidence, accounts, plants);
    checkReservePay(evidence, accounts, products);
    checkResponsePay(evidence, accounts);
    checkContracts(evidence, accounts);
    carried.support = checkSupport(evidence, accounts, carried.support);
    checkMakeWhole(evidence, accounts, plants, products);
    accounts.checkRest();
    return found.splice(0).sort((a, b) => day.times.indexOf(a.time) - day.times.indexOf(b.time));
  };
}

/** The audit can do without the summary, which a killed run lacks. */
function summaryOf({ path }: RunFolder): Partial<Summary> {
  try {
    return (JSON.parse(readFileSync(join(path, 'summary.json'), 'utf8')) as Summary | null) ?? {};
  } catch {
    return {};
  }
}

/** The number of days that were run under the first rules. Any later ones come after them all. */
function daysUnderFirstRules(run: RunFolder, days: number): number {
  let [low, high] = [0, days];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (readCheckpoint(run, middle).rules === undefined) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The breaches in a run's complete days, in order of time. */
export async function auditRun(run: RunFolder, control: Control = {}): Promise<Breach[]> {
  const { path, scenario } = run;
  const { calendar, settings } = scenario;
  const summary = summaryOf(run);
  const days = summary.complete ? calendar.days : completedDays(run);
  if (days === 0) throw new InputError(`${path} has no complete day. Finish it with powerpit resume ${path}`);
  if (days < calendar.days) control.onWarning?.(`${path} is unfinished. Only its first ${days} days are audited`);

  const tables = openTables(run, (date) => {
    const index = (Date.parse(date) - Date.parse(settings.start)) / 86_400_000;
    // A killed run may end in part of a row.
    if (days < calendar.days && calendar.day(days).date.startsWith(date)) return true;
    return Number.isInteger(index) && index >= 0 && index < calendar.days && calendar.day(index).date === date;
  });
  const firstDays = daysUnderFirstRules(run, days);
  const spills = summary.days !== days || summary.totals?.surplusEnergy !== 0;
  const carried: Carried = { plants: [], levels: new Map() };
  const breaches: Breach[] = [];
  let span: { scenario: Scenario; audit: (day: Day, gaps: Gaps) => Breach[] } | undefined;
  for (let index = 0; index < days; index++) {
    await pause(control, index, days, '');
    const today = scenarioOn(scenario, index);
    if (span?.scenario !== today) span = { scenario: today, audit: auditorOf(today, tables, carried) };
    const gaps = { firstRules: index < firstDays, unlistedSpill: index < firstDays && spills };
    await loadDay(tables, calendar.day(index));
    for (const breach of span.audit(calendar.day(index), gaps)) breaches.push(breach);
  }
  control.onProgress?.(days, days);
  return breaches;
}
