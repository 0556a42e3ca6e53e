title: The voter model on heterogeneous graphs
summary: The paper in 50 minutes, with phones or a show of hands. Next leads you through it.
steps:
  - join: |
      # The voter model on heterogeneous graphs

      Everyone keeps copying a friend. Whose opinion wins, and how long does it take?

      After V. Sood and S. Redner (2005)
    minutes: 2
    notes: |
      Start a class, and let them join while you introduce the two questions: *who wins*, and
      *how soon*. With no class, Next goes on with a show of hands.

  - show: rule
    title: A node copies a random neighbour
    theory: false
    charts: [network]
    minutes: 2
    notes: |
      Fifteen families of Florence, linked by marriage. Press **Step** a few times, and
      have the room call each update. Most change nothing, since the two agree already.

  - show: rule/play
    title: Once all agree, nothing can change
    theory: false
    minutes: 1.5
    notes: |
      Consensus is a trap, and a finite network always falls into it. Define the *sweep*: $N$
      updates, so that each node updates once on average. In the plot, $\rho$ is the share of
      nodes that are up. Leave the other curves for later.

  - ask: star
    title: One against a hundred
    minutes: 1.5
    notes: Let them decide alone, with no talking.

  - reveal:
    minutes: 2
    notes: |
      Do not hint. Have each student find a neighbour who chose differently, and argue for two
      minutes.

  - ask again:
    minutes: 0.5

  - reveal:
    minutes: 0.5
    notes: Ask someone who changed their mind to say why.

  - show: star/many
    title: Run the star 2,000 times
    minutes: 1
    notes: Let the tally speak. Almost every node starts up, and yet the two lines stay together.

  - answer:
    minutes: 1
    notes: Link ends count, not heads. The centre has 100 link ends, and so have the leaves together.

  - you are the network: scale-free
    title: You are the network
    theory: false
    minutes: 4
    notes: |
      Each student is a node, and chooses a first opinion. Have them find their node, and ask who
      has many links. Then **Next** starts it. **Pause** and **Step** show single updates.

      At consensus the opinion is traced back to one seat: have that student stand up. Each phone
      then shows its own chance. Ask what it depends on. Pressed early, **Next** hurries to the end.

      With no class, click nodes to flip them before it starts.

  - reveal:
    title: Was that luck?
    theory: false
    minutes: 1.5
    notes: |
      The same start, replayed 1,000 times. One run says little, but the share that up wins can be
      predicted. That is the next question. With no class, this step traces the opinions back.

  - ask: winner
    title: A well-linked minority
    minutes: 1.5
    notes: |
      Say what the picture's title means. A *Molloy–Reed* network draws each node's number of links
      $k$ with a chance that falls as $k^{-\nu}$, and then pairs the links at random.

  - reveal:
    minutes: 1
    notes: Do not give the answer. They are about to measure it.

  - everyone runs: winner
    title: Measure it
    charts: [tally, network]
    minutes: 2
    notes: |
      Each phone runs its own network of this kind: always 60 % of link ends start up, on more nodes
      or fewer. Have the room read the share of wins off the tally,
      and compare it with the three choices.

  - reveal:
    minutes: 1
    notes: |
      The dashed line in the tally is the theory. A small class scatters about it, as any few coin
      tosses would. If a predicted *time* is on screen, leave it for the second half.

  - answer:
    minutes: 0.5

  - title: Why link ends count
    text: |
      Count each node once for each of its $k$ links:

      $$\omega=\frac{\text{link ends at up nodes}}{\text{all link ends}}$$

      Along a link whose ends disagree, a node copies at rate $1/k$, and moves $\omega$ in
      proportion to $k$. The two directions cancel, so **the mean of $\omega$ never changes**.

      A run ends at $\omega=1$ or $0$, so **up wins with chance** $\omega(0)$.
    minutes: 3
    notes: |
      Do the cancellation on the board, for one link between degrees 2 and 10. It holds on every
      connected, undirected network: nothing here is approximate.

  - ask: stages
    title: The road to consensus
    minutes: 1.5
    notes: In the picture the nodes stand in order of degree, so the hubs are at the far end.

  - reveal:
    minutes: 0.5

  - show:
      settings: {network: mr, size: 50000, nu: 2.5, initial: hubs-down, max_time: 6, seed: 1}
      speed: 0.5
    title: The first six sweeps
    charts: [stages, voters]
    minutes: 2
    notes: |
      Each marker is a class of nodes: its share that is up, against $\omega$. Watch them meet
      while the colours mix. **Replay** shows it again. The run stops at $t=6$, far
      from consensus.

  - answer:
    minutes: 0.5

  - title: Two stages
    text: |
      A node that updates turns up with chance $\omega$, whatever its degree:

      $$\frac{d\rho_k}{dt}=\omega-\rho_k$$

      1. **Convection.** Every class closes on $\omega$, as $e^{-t}$. That takes a few sweeps,
         for any $N$.
      2. **Diffusion.** Then only chance is left, and $\omega$ wanders until it reaches 0 or 1.
    minutes: 2.5
    notes: |
      Solve it: $\rho_k-\omega\propto e^{-t}$, which falls to 1 % in $\ln 100$, or 4.6 sweeps. This
      is mean-field theory, which treats each neighbour as a fresh random draw.

  - show: stages/paper
    title: The paper's Figure 2, with 200,000 nodes
    charts: [stages, time]
    minutes: 2
    notes: |
      The dotted lines are convection, and the solid ones diffusion. Playback speeds up, so point
      at the clock. Time is on a logarithmic axis, or the first stage could not be seen at all.

  - ask: hubs
    title: How long does it take?
    minutes: 1.5
    notes: The picture is the smallest of these networks. Larger ones have larger hubs.

  - reveal:
    minutes: 0.5

  - everyone runs:
      tab: scaling
      settings: {network: mr, nu: 2.5, sizes: [100, 1000, 10000, 30000], graphs: 40, runs: 2, seed: 1}
      seconds: 4
    title: Build Figure 3
    charts: [scaling]
    minutes: 2
    notes: |
      Each phone gets one size. Ask for the slope by eye: how many decades up, for each decade
      across? Single runs scatter widely, since each graph has a different largest hub.

  - reveal:
    minutes: 1
    notes: |
      The theory's slope is 2/3. The fit has an error bar, which is wide for a small class: ask
      whether the two agree within it.

  - answer:
    minutes: 0.5
    notes: Three decades in $N$ at a slope of 2/3 are two decades in time.

  - title: Hubs speed consensus up
    text: |
      When a hub flips, $\omega$ takes a large step. The paper's Eq. (13):

      $$T_N=N\,\frac{\mu_1^2}{\mu_2}\,H(\omega)$$

      Here $\mu_1$ and $\mu_2$ are the means of $k$ and $k^2$, and $H=\ln 2$ from an even start.

      With $n_k\propto k^{-\nu}$ and $2<\nu<3$, $\mu_2$ grows with $N$, which gives Eq.&nbsp;(14):

      $$T_N\sim N^{(2\nu-4)/(\nu-1)}$$
    minutes: 2.5
    notes: |
      The largest hub has $k\sim N^{1/(\nu-1)}$, so $\mu_2\sim N^{(3-\nu)/(\nu-1)}$. In full,
      $H=-\omega\ln\omega-(1-\omega)\ln(1-\omega)$.

  - show:
      tab: scaling
      settings: {network: mr, nu: [2.3, 2.5, 2.7], sizes: [100, 1000, 10000, 100000], graphs: 60, runs: 2, seed: 1}
    title: The paper's Figure 3
    charts: [scaling]
    minutes: 2
    notes: |
      The smaller $\nu$, the larger the hubs, and the flatter the line. Read the fitted slopes
      against the theory's, and against those that the paper fitted. Eq. (14) is the limit of huge
      $N$: at $\nu=2.7$ these sizes fall short of it, as the paper's do. The *dual method* traces
      the copying backwards, which gives the same mean time far sooner.

  - show: limits
    title: Where the theory fails
    charts: [ladder]
    minutes: 1.5
    notes: |
      With three links a node, consensus takes about twice as long as Eq. (13) says. Each bar
      puts back something that the theory left out. *Annealed* draws a fresh neighbour at each
      update, *Shuffled* fixes the links at random, and *Itself* is this very network. So the cause
      is the few, fixed neighbours.
      Giant hubs and geography slow it too. The lesson `limits` makes good homework.

  - ask: recap
    title: One last prediction
    minutes: 1

  - reveal:
    minutes: 0.5

  - answer:
    minutes: 0.5

  - title: What to keep
    text: |
      1. **Consensus is certain** on a finite, connected network.
      2. **Link ends count, not heads.** Up wins with chance $\omega(0)$.
      3. **There are two stages:** quick convection, then slow diffusion.
      4. **Hubs speed it up:** $T_N\approx N\,(\mu_1^2/\mu_2)\,H(\omega)$.
      5. **That time is mean-field theory.** Sparseness, giant hubs and geography make it run low.
    minutes: 1
    notes: Export the class's results before you end it, under **More** in the projector's window.
