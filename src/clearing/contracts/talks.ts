import { RunError } from '../../errors.js';
import type { Mail, Outbound, TalkStage } from '../../market/messages.js';
import type { Session } from '../session.js';

const MAX_ROUNDS = 100_000;

/** What one agent's message becomes, and for whom. */
function route(
  { register, expectedDemand }: Session,
  post: Outbound,
  stage: TalkStage,
  interval: number,
): [string[], Mail] | undefined {
  const { from } = post;
  switch (post.type) {
    case 'letter':
      return [[post.to], { type: 'letter', from, topic: post.topic, body: post.body }];
    case 'propose': {
      const contract = register.propose(from, post.terms);
      return [[from === contract.buyer ? contract.seller : contract.buyer], { type: 'proposed', contract }];
    }
    case 'accept': {
      const contract = register.accept(from, post.contract);
      return contract && [[contract.buyer, contract.seller], { type: 'signed', contract }];
    }
    case 'exercise': {
      if (stage === 'contracting') throw new Error('it exercised a contract before its day began');
      const exercise = register.exercise(from, post.contract, interval, post.power, post.fee);
      return exercise && [[exercise.contract.buyer, exercise.contract.seller], { type: 'exercised', ...exercise }];
    }
    case 'revise-load':
      if (stage !== 'contracting') throw new Error('it revised its load after the day-ahead auction');
      if (post.changes?.length !== expectedDemand.length || !post.changes.every(Number.isFinite)) {
        throw new Error(`it revised its load, but \`changes\` is not a list of ${expectedDemand.length} numbers`);
      }
      return void post.changes.forEach((change, i) => (expectedDemand[i] += change));
    case 'pay':
      return void register.pay(from, post.contract, interval, post.amount);
    default:
      throw new Error(`it sent a message of the unknown type ${JSON.stringify(post.type)}`);
  }
}

/** Carries mail between agents in rounds, until none is left. Those who got any are added to `informed`. */
export async function runTalks(
  session: Session,
  stage: TalkStage,
  interval: number,
  informed?: Set<number>,
): Promise<void> {
  const { bus, market } = session;
  let boxes = new Map<number, Mail[]>(session.talkers[stage].map((agent) => [agent, []]));
  for (let round = 0; boxes.size > 0; round++) {
    const agents = [...boxes.keys()].sort((a, b) => a - b);
    if (round === MAX_ROUNDS) {
      const names = agents.map((agent) => `"${market.ids[agent]}"`).join(', ');
      throw new RunError(`${names} still had mail after ${round} rounds at the ${stage} stage for ${bus.moment.time}`);
    }
    const delivered = boxes;
    const next = (boxes = new Map());
    await bus.ask(
      { type: 'talk', stage, interval, round },
      agents,
      (agent) => ({ type: 'talk', stage, interval, round, mail: delivered.get(agent)! }),
      (post) => {
        const [recipients, mail] = route(session, post, stage, interval) ?? [[]];
        for (const id of recipients) {
          const agent = market.indexOf.get(id);
          if (agent === undefined) throw new Error(`it wrote to ${JSON.stringify(id)}, which is no agent`);
          next.set(agent, [...(next.get(agent) ?? []), mail]);
          informed?.add(agent);
        }
      },
    );
  }
  session.register.endTalks();
}
