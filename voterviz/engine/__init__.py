"""Three ways to the consensus time. Begin with ``rule``, which is the model in a few lines.

Direct simulation
    ``direct`` runs every rule and variant, on the pairs that ``pairs`` draws. ``compact`` and
    ``sprint`` are its fast paths for the paper's own model, on small graphs and on large ones.
    ``conformity`` is for nodes that look at all their neighbours.
Coalescing walks, the model's dual
    ``dual``, or ``uneven_walks`` where nodes copy at unequal rates. ``clock`` times the walks.
Exact solution
    ``exact`` solves the Markov chains of ``chains`` and ``complete``. ``exact_law`` adds the whole
    law of T, and ``long_run`` the steady state.
"""
