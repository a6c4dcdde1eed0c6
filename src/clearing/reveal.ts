import type { Happening, Reveal } from '../market/messages.js';
import type { SeriesDay, SeriesDefinition, World } from '../world/world.js';
import type { Session } from './session.js';

/** Tells the agents concerned what one stage learns about one interval, and adds them to `informed`. */
export type RevealStage = (stage: 'intermediate' | 'real-time', interval: number, informed: Set<number>) => void;

/** The users of each series, looked up once. */
const places = new WeakMap<SeriesDefinition, readonly number[]>();

/** Sends the day's forecasts, and gives the means to reveal the rest when its time comes. */
export function revealForecasts(session: Session, world: World, series: readonly SeriesDay[]): RevealStage {
  const { bus, market, day } = session;

  function send({ definition }: SeriesDay, message: Reveal, informed?: Set<number>): void {
    bus.publish(message);
    if (!places.has(definition))
      places.set(
        definition,
        definition.users.map((user) => market.indexOf.get(user.agent)!),
      );
    for (const agent of places.get(definition)!) {
      bus.tell(agent, message);
      informed?.add(agent);
    }
  }

  for (const one of series) {
    send(one, {
      type: 'reveal',
      stage: 'day-ahead',
      series: one.definition.name,
      values: one.forecast.concat(one.ahead),
    });
  }

  const uncertain = series.filter((one) => one.actual !== one.forecast || one.intermediate !== one.forecast);
  const happenings: { to: string; message: Happening }[][] = [];
  for (const source of world.eventSources) {
    for (const { interval, data } of source.events(day)) {
      (happenings[interval] ??= []).push({ to: source.agent, message: { type: 'happening', interval, data } });
    }
  }

  return (stage, interval, informed) => {
    for (const one of uncertain) {
      const known = (stage === 'intermediate' ? one.forecast : one.intermediate)[interval];
      const value = (stage === 'intermediate' ? one.intermediate : one.actual)[interval];
      if (value !== known)
        send(one, { type: 'reveal', stage, interval, series: one.definition.name, values: [value] }, informed);
    }
    if (stage === 'intermediate') return;
    for (const { to, message } of happenings[interval] ?? []) {
      const agent = market.indexOf.get(to)!;
      bus.publish({ ...message, stage, to });
      bus.tell(agent, message);
      informed.add(agent);
    }
  };
}
