"""Both engines in plain Python, one step at a time: no blocks, no slices and no looking ahead."""

from itertools import count

WORD = 2**64


def draw(key, index):
    bits = (key + index * 0x9E3779B97F4A7C15) % WORD
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % WORD
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % WORD
    return bits ^ bits >> 31


def choose(bits, options):
    """One of so many options, and the bits left over for another choice."""
    return divmod(bits * options, WORD)


def by_degree(network, bits):
    row, rest = choose(bits, network.size)
    share, other = network.alias[row].tolist()
    return row if rest >> 32 < share else other


def neighbour(network, node, bits):
    if network.annealed:
        return by_degree(network, bits)
    neighbours = network.neighbours_of(node)
    return int(neighbours[choose(bits, len(neighbours))[0]])


def pair(network, key, rule, update):
    """Who copies whom."""
    if rule == "node" and not network.annealed:
        copier, bits = choose(draw(key, update), network.size)
    else:
        own, bits = draw(key, 2 * update), draw(key, 2 * update + 1)
        copier = by_degree(network, own) if rule == "link" else choose(own, network.size)[0]
    return copier, neighbour(network, copier, bits)


def direct(network, key, rule, spins, updates):
    """The spins after so many updates or at consensus, and the number of updates made."""
    spins = list(spins)
    for update in range(updates):
        if 0 not in spins or 1 not in spins:
            return spins, update
        copier, model = pair(network, key, rule, update)
        spins[copier] = spins[model]
    return spins, updates


def dual(network, key, spins=None):
    """The time spent with each number of walkers, while the spins beneath them disagree."""
    walkers = list(range(network.size))
    times = [0.0] * (network.size + 1)
    for turn in count():
        left = len(walkers)
        if left == 1:
            break
        seats = left + -left % 2 ** max((left - 1).bit_length() - 6, 0)
        seat, bits = choose(draw(key, turn), seats)
        if seat >= left:
            continue
        if spins is None or any(spins[node] != spins[walkers[0]] for node in walkers):
            times[left] += 1 / left
        if network.annealed:
            bits = draw(WORD - 1 - key, turn)
        there = neighbour(network, walkers[seat], bits)
        if there != walkers[seat] and there in walkers:
            walkers[seat] = walkers[-1]
            walkers.pop()
        else:
            walkers[seat] = there
    return times


def family_pair(network, key, rule, update, wiring=None):
    """Also under invasion; and with directions or weights, given the tables that they need."""
    if wiring is not None:
        copier, bits = choose(draw(key, update), network.size)
        if rule != "node":
            row, rest = choose(draw(key, 2 * update), network.size)
            share, other = wiring.alias[row].tolist()
            copier, bits = row if rest >> 32 < share else other, draw(key, 2 * update + 1)
        first, degree = network.spans[copier].tolist()
        place, rest = choose(bits, degree)
        share, one, other = wiring.choices[first + place].tolist()
        return copier, one if rest >> 32 < share else other
    return (
        pair(network, key, "node", update)[::-1]
        if rule == "invasion"
        else pair(network, key, rule, update)
    )


def family(network, key, rule, spins, updates, variant, wiring=None):
    """Like ``direct``, with fitness, noise, zealots and many opinions."""
    spins, (ups, downs) = list(spins), variant.zealots(network)
    for update in range(updates):
        if len(set(spins)) == 1 and not variant.noise:
            return spins, update
        copier, model = family_pair(network, key, rule, update, wiring)
        luck = draw(WORD - 1 - key, update)
        declines = luck / WORD < variant.noise + (1 - variant.noise) * variant.resistance
        if copier in ups + downs:
            continue
        if luck / WORD < variant.noise:
            spins[copier] = luck % variant.opinion_count(len(spins))
        elif not (declines and spins[copier] == variant.favoured):
            spins[copier] = spins[model]
    return spins, updates
