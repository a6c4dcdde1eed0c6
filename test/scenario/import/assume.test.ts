import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { importScenario } from '../../../src/api/import.js';
import { InputError } from '../../../src/errors.js';
import { lacksPublicData, publicData } from '../../support/needs.js';
import { cli, folderWith, fresh, load, play, readCsv } from '../../support/runs.js';

const EOM = {
  product_type: 'energy',
  products: [{ duration: '1h' }],
  maximum_bid_price: 3000,
  minimum_bid_price: -500,
};

const config = (changes = {}) =>
  stringify({
    base: {
      start_date: '2030-03-01 00:00',
      end_date: '2030-03-02 00:00',
      time_step: '1h',
      markets_config: { EOM },
      ...changes,
    },
  });

/** Rows at a step in minutes, on a clock that never changes. */
function series(header, cellsOf, { minutes = 60, days = 1, from = '2030-03-01' } = {}) {
  const rows = Array.from({ length: (days * 1440) / minutes }, (_, i) => {
    const time = new Date(Date.parse(from) + i * minutes * 60_000).toISOString();
    return `${time.slice(0, 10)} ${time.slice(11, 19)},${cellsOf(i)}`;
  });
  return [`datetime,${header}`, ...rows, ''].join('\n');
}

// Coal costs (10 + 20 x 0.3) / 0.4 + 2 = 42, and gas (25 + 20 x 0.2) / 0.5 + 3 = 61.
const FILES = {
  'config.yaml': config(),
  'powerplant_units.csv': `name,technology,bidding_EOM,fuel_type,emission_factor,max_power,min_power,efficiency,additional_cost
wind,wind,powerplant_energy_naive,renewable,0,100,0,1,0
coal,coal,powerplant_energy_naive,hard coal,0.3,100,0,0.4,2
gas,gas,naive_eom,natural gas,0.2,100,0,0.5,3
`,
  'fuel_prices_df.csv': 'fuel,hard coal,natural gas,co2\nprice,10,25,20\n',
  'availability_df.csv': series('wind', (i) => (i < 12 ? 0.8 : 0.1)),
  'demand_units.csv': 'name,bidding_EOM,max_power\ntown,demand_energy_naive,1000\n',
  'demand_df.csv': series('town', (i) => (i < 4 ? 50 : 130 + 10 * (i % 4)), { minutes: 15 }),
};

async function imported(files = {}, options = {}) {
  const from = folderWith({ ...FILES, ...files });
  const result = await importScenario('assume', from, { out: fresh(), ...options });
  const agent = async (id) => (await load(result.folder)).agents.find((one) => one.id === id);
  return { ...result, from, agent };
}

const storage = (header, row) => ({
  'storage_units.csv': `name,bidding_EOM,max_power_charge,max_power_discharge,${header}\nlake,flexable_eom_storage,${row}\n`,
});

describe('import assume', () => {
  it('clears at the costs worked by hand, from a folder that stands alone', async () => {
    const { folder, from, warnings } = await imported();
    rmSync(from, { recursive: true });
    renameSync(folder, `${folder}-moved`);
    const run = await play(`${folder}-moved`);
    expect(warnings).toEqual([]);
    expect(run.prices('day-ahead')).toEqual([0, ...Array(11).fill(42), ...Array(12).fill(61)]);
    expect(run.powers('town').slice(0, 2)).toEqual([-50, -145]);
    expect(run.summary.currency).toBe('EUR');
  });

  it('offers nothing where less than min_power is available', async () => {
    const plants = FILES['powerplant_units.csv'].replace('renewable,0,100,0', 'renewable,0,100,20');
    const run = await play((await imported({ 'powerplant_units.csv': plants })).folder);
    expect(run.powers('wind').slice(11, 13)).toEqual([80, 0]);
  });

  it('takes empty cells as 0, at the ends of a column too', async () => {
    const shares = series('wind', (i) => (i === 1 || i === 3 ? 0.5 : i === 2 ? 'nan' : ''));
    const run = await play((await imported({ 'availability_df.csv': shares })).folder);
    expect(run.powers('wind')).toEqual([0, 50, 0, 50, ...Array(20).fill(0)]);
  });

  // 100 MW of free wind and 200 MW of gas at 25 / 0.5 = 50 meet a demand of 90. Only 30% of the wind blows.
  const pair = (wind = 'wind', header = 'name', more = ['', '', '']) => ({
    'powerplant_units.csv': `${header},bidding_EOM,max_power,efficiency,fuel_type${more[0]}
${wind},naive,100,1,renewable${more[1]}
gas,naive,200,0.5,gas${more[2]}
`,
    'fuel_prices_df.csv': 'fuel,gas\nprice,25\n',
    'availability_df.csv': series(wind, () => 0.3),
    'demand_df.csv': series('town', () => 90),
  });
  const withMarket = (changes) => ({ 'config.yaml': config({ markets_config: { EOM: { ...EOM, ...changes } } }) });

  it.each([
    ['availability in MW', { ...pair(), 'availability_df.csv': series('wind', (i) => (i ? 30 : 1)) }, [1, 30]],
    [
      'hourly prices on rows of quarter hours',
      { ...pair(), 'fuel_prices_df.csv': series('gas', (i) => (i % 4 ? '' : 25), { minutes: 15 }) },
    ],
    ['a name that looks like a number', pair('1.10')],
    ['a name with two spaces', pair('wind  farm')],
    ['names under no header', pair('wind', '')],
    ['names under another header', pair('wind', 'unit')],
    ['n.a. as an empty cell', pair('wind', 'name', [',ramp_up', ',n.a.', ',n.a.'])],
    ['a largest bid that nobody reaches', { ...pair(), ...withMarket({ maximum_bid_volume: 200 }) }],
    [
      'the fuel "others" where no fuel is named',
      {
        ...pair(),
        'powerplant_units.csv': 'name,bidding_EOM,max_power,efficiency\nwind,naive,100,1\ngas,naive,200,0.5\n',
        'fuel_prices_df.csv': 'fuel,others\nprice,25\n',
      },
    ],
  ])('reads %s', async (_, files, wind = [30, 30]) => {
    const { folder, warnings } = await imported(files);
    const run = await play(folder);
    const id = files['powerplant_units.csv'].split(/[\n]/)[1].split(',')[0];
    expect(run.prices('day-ahead')).toEqual(Array(24).fill(50));
    expect(run.powers(id).slice(0, 2)).toEqual(wind);
    expect(warnings.join()).not.toContain('eft out');
  });

  it.each([
    ['a floor of -3000', { minimum_bid_price: undefined }, -800, 200, [-800, -150]],
    ['a bid of 3000 for demand', { maximum_bid_price: 10_000 }, 4000, 100, [3000, -100]],
  ])('takes %s where none is given', async (_, market, cost, cheap, expected) => {
    const { folder } = await imported({
      ...withMarket(market),
      'powerplant_units.csv': `name,bidding_EOM,max_power,additional_cost\nA,naive,${cheap},${Math.min(cost, 0)}\nB,naive,200,${cost}\n`,
      'demand_df.csv': series('town', () => 150),
    });
    const run = await play(folder);
    expect([run.prices('day-ahead')[0], run.powers('town')[0]]).toEqual(expected);
  });

  it('carries over exchanges, and demand with a price', async () => {
    const { folder } = await imported({
      'demand_units.csv': 'name,bidding_EOM,price\ntown,naive_eom,\nsmelter,naive_eom,50\n',
      'demand_df.csv': 'datetime,town,smelter\n2030-03-01 00:00,-120,5\n',
      'exchange_units.csv': 'name,bidding_EOM,price_import,price_export\nX,exchange_energy_naive,45,2999\n',
      'exchanges_df.csv': series('X_import,X_export', (i) => `${7 + (i % 2)},30`),
    });
    const run = await play(folder);
    const at = (hour) => ['town', 'smelter', 'X_import', 'X_export'].map((id) => run.powers(id)[hour] + 0);
    expect(at(0)).toEqual([-120, -5, 0, -30]);
    expect(at(13)).toEqual([-120, 0, 8, -30]);
  });

  it("states ramps per hour and start costs per start, at the market's step", async () => {
    const { agent, folder } = await imported({
      'config.yaml': config({
        time_step: '15min',
        markets_config: { EOM: { ...EOM, products: [{ duration: '15min' }], market_mechanism: 'pay_as_bid' } },
      }),
      'powerplant_units.csv': 'name,bidding_EOM,max_power,ramp_up,ramp_down,hot_start_cost\nA,naive,200,30,200,25\n',
    });
    expect(await agent('A')).toMatchObject({ rampUp: 120, startCost: 5000 });
    expect((await agent('A')).rampDown).toBeUndefined();
    expect((await load(folder)).settings).toMatchObject({ stepMinutes: 15, market: { pricing: 'pay-as-bid' } });
  });

  it.each([
    ['shares of a capacity', 'capacity,min_soc,max_soc,initial_soc', '-8,10,200,0.1,1,0.5'],
    ['MWh', 'max_soc,min_soc,initial_soc', '8,10,200,20,100'],
    ['volumes', 'max_volume,min_volume,initial_soc', '8,10,200,20,0.5'],
  ])('reads storage levels given as %s', async (_, header, row) => {
    const store = await (await imported(storage(header, row))).agent('lake');
    expect(store).toMatchObject({ power: 10, chargePower: 8, energy: 200, minSoc: 0.1, maxSoc: 1, initialSoc: 0.5 });
  });

  it('puts the cost of charging on the energy delivered', async () => {
    const header = 'capacity,efficiency_charge,efficiency_discharge,additional_cost_charge,additional_cost_discharge';
    expect((await (await imported(storage(header, '8,10,200,0.8,0.5,2,1'))).agent('lake')).cycleCost).toBe(6);
  });

  it('follows a case to another file, or to none', async () => {
    const { folder } = await imported(
      {
        ...storage('capacity', '8,10,200'),
        'config.yaml': config() + config({ powerplant_units: 'few.csv', storage_units: null }).replace('base', 'small'),
        'few.csv': 'name,bidding_EOM,max_power\nonly,naive,500\n',
      },
      { case: 'small' },
    );
    expect((await load(folder)).agents.map(({ id }) => id)).toEqual(['iso', 'only', 'town']);
  });

  it('reads its stamps as local times where the clocks change', async () => {
    const { folder, warnings } = await imported(
      {
        'config.yaml': config({ start_date: '2030-10-27', end_date: '2030-10-28' }),
        'availability_df.csv': 'datetime,wind\n2030-10-27,1\n',
        'demand_df.csv': series('town', (i) => i + 1, { from: '2030-10-27' }),
      },
      { timeZone: 'Europe/Berlin' },
    );
    expect((await play(folder)).powers('town').slice(0, 5)).toEqual([-1, -2, -3, -3, -4]);
    expect(warnings).toEqual([expect.stringContaining('The clocks of Europe/Berlin change')]);
  });

  const markets = (more) => ({ 'config.yaml': config({ markets_config: { EOM, ...more } }) });
  const plants = (header, row) => ({ 'powerplant_units.csv': `name,max_power,${header}\nB,5,naive\nA,9,${row}\n` });

  it.each([
    [markets({ CRM: { product_type: 'capacity_pos' } }), 'Left out the market CRM'],
    [markets({ RD: { market_mechanism: 'redispatch' } }), 'Left out the market RD'],
    [markets({ EOM: { ...EOM, market_mechanism: 'complex_clearing' } }), 'complex_clearing became a uniform-price'],
    [markets({ EOM: { ...EOM, param_dict: { network_path: '.' } } }), 'left out the settings param_dict'],
    [markets({ EOM: { ...EOM, products: [{ duration: '4h' }] } }), 'became intervals of 60 minutes'],
    [{ 'config.yaml': config({ learning_config: { episodes: 5 } }) }, 'left out the settings learning_config'],
    [{ 'config.yaml': config() + config().replace('base', 'next') }, 'Took the first case, "base"'],
    [{ 'config.yaml': config({ end_date: '2030-03-01 06:00' }) }, 'Runs last whole days'],
    [{ 'config.yaml': config({ end_date: '2030-03-04' }) }, 'does not cover all of 2030-03-02'],
    [{ 'industrial_dsm_units.csv': 'name\nsteel\n' }, 'Left out flexible industrial demand'],
    [{ 'lines.csv': 'name\nL\n' }, 'Left out the lines'],
    [plants('bidding_EOM', 'pp_learning'), 'The strategy pp_learning became bids at cost'],
    [plants('bidding_EOM', '-'), 'do not bid in EOM: A.'],
    [plants('bidding_EOM,cold_start_cost,heat_extraction', 'naive,4,no'), 'Left out the columns cold_start_cost.'],
    [plants('bidding_EOM,min_down_time', 'naive,4'), 'bind only with market.commitment: A.'],
    [plants('bidding_EOM,fuel_type', 'naive,peat'), 'The fuel "peat" has no price'],
    [{ 'availability_df.csv': series('wind,sun', (i) => `${i / 24},1`) }, 'no imported unit uses: sun'],
    [{ 'availability_df.csv': series('wind', (i) => i * 20) }, 'held between 0 and 1: wind'],
    [markets({ EOM: { ...EOM, maximum_bid_volume: 150 } }), 'maximum_bid_volume, so orders above 150 MW are not cut'],
    [plants('BIDDING_EOM', 'naive'), 'has no column bidding_EOM'],
    [{ 'demand_units.csv': 'bidding_EOM,name\n-,town\n' }, 'do not bid in EOM: town.'],
    [plants('bidding_EOM', 'n.a.'), 'do not bid in EOM: A.'],
    [{ 'demand_df.csv': 'datetime,city\n2030-03-01,5\n' }, 'no column in demand_df: town'],
    [{ 'availability_df.csv': series('wind', () => '') }, '"wind": is empty, and was taken as 0'],
    [storage('capacity,natural_inflow', '8,10,200,1.5'), 'Left out the columns natural_inflow'],
  ])('warns of what it leaves out (%#)', async (files, warning) => {
    const { folder, warnings } = await imported(files);
    expect(warnings).toContainEqual(expect.stringContaining(warning));
    await load(folder);
  });

  it.each([
    [{}, { case: 'bsae' }, /no case "bsae". Did you mean "base"/],
    [{ 'demand_df.csv': 'datetime,town\n' }, {}, /has a header but no data/],
    [{}, { timeZone: 'Berlin' }, /"Berlin" is not a time zone/],
    [{ 'config.yaml': config({ start_date: '2030-02-30' }) }, {}, /line 2.*start_date must be a time/],
    [{ 'config.yaml': config({ start_date: '2030-02-28' }) }, {}, /does not cover all of 2030-02-28/],
    [{ 'config.yaml': config({ demand_df: 'gone.csv' }) }, {}, /demand_df names no file that exists/],
    [markets({ EOM: { product_type: 'capacity_pos' } }), {}, /has no energy market/],
    [markets({ EOM: { ...EOM, maximum_bid_price: -600 } }), {}, /maximum_bid_price must be above/],
    [plants('bidding_EOM,efficiency', 'naive,40'), {}, /line 3: "efficiency" is 40, but must be at most 1/],
    [plants('bidding_EOM,min_power', 'naive,low'), {}, /line 3: "min_power" must be a number/],
    [{ 'demand_units.csv': 'name,bidding_EOM\nsun,\nwind,naive\n', 'demand_df.csv': 't,wind\nx,5\n' }, {}, /repeats/],
  ])('refuses bad input, and writes nothing (%#)', async (files, options, message) => {
    const out = fresh();
    await expect(imported(files, { ...options, out })).rejects.toThrow(message);
    expect(existsSync(out)).toBe(false);
  });

  it('gives a scenario that loads, or a clear error, however a file is damaged', async () => {
    const all = { ...FILES, ...storage('capacity,min_soc', '8,10,200,0.1') };
    const junk = fc.constantFrom(
      '',
      '-',
      '0',
      '-5',
      '1e400',
      'x',
      '"',
      '{a',
      '[1]',
      '=1',
      'null',
      '__proto__',
      '0h',
      '\n',
    );
    const damage = fc.tuple(fc.constantFrom(...Object.keys(all)), fc.nat(60), junk);
    const property = fc.asyncProperty(damage, async ([file, place, text]) => {
      const parts = all[file].split(/([,\n]|: )/);
      const damaged = parts.with((2 * place) % (parts.length + 1), text).join('');
      const result = await imported({ ...all, [file]: damaged }).catch((error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(InputError);
      else await load(result.folder);
    });
    await fc.assert(property, { seed: 7, numRuns: 100 });
  });

  it('takes --case and --time-zone, and warns on standard error', () => {
    const out = fresh();
    const from = folderWith({ ...FILES, 'buses.csv': 'name\nnorth\n' });
    const done = cli(['import', 'assume', from, '--case', 'base', '--time-zone', 'Etc/GMT-1', '--out', out]);
    expect(done.stderr).toContain('Warning: Left out the buses');
    expect(readFileSync(join(out, 'demand.csv'), 'utf8')).toContain('2030-02-28T23:00Z,50\n');
  });
});

describe.skipIf(lacksPublicData())('import assume, on Germany 2019', () => {
  it("gives ASSUME's own prices", { timeout: 120_000 }, async () => {
    const from = join(publicData, 'assume-germany-2019');
    const { folder } = await importScenario('assume', from, {
      out: fresh(),
      case: 'plain_year',
      timeZone: 'Etc/GMT-1',
    });
    // ASSUME's first price is that of 01:00.
    const prices = (await play(folder, { set: { days: 28 } })).prices('day-ahead').slice(1);
    const theirs = readCsv(join(from, 'assume_prices_plain_year.csv'));
    prices.forEach((price, i) => expect(price).toBeCloseTo(Number(theirs[i].price), 6));
    expect(prices).toHaveLength(671);
  });
});
