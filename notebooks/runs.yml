# Every run of the book. The first word of a name is its paper or its part of the book.
#   notebook  a file in this folder      paper   the values that the paper gives
#   title     one line                   chosen  our values; the rest are the notebook's defaults
#   alt       the figure, in words       says    the paper's statements, for the notebook to test

# Khan et al.

.khan-values: &khan-p
  r1: [2.5, 2.6, 2.7]
  r2: [3, 3.3, 3.5]
  b11: [0.2, 0.3, 0.6]
  b12: [0.3, 0.6, 0.7]
  b21: [0.1, 0.3, 0.5]
  b22: [0.6, 0.8, 0.9]
  k1: [50, 55, 60]
  k2: [30, 35, 40]
.khan-start: &khan-start [[0.3, 0.5, 0.9], [0.4, 0.5, 0.7]]

khan-table-1:
  notebook: khan-equilibria
  title: "Khan, Table 1: equilibria of the linearised systems"
  paper:
    <<: *khan-p
    system: [12, 13, 14, 15]
    order: [0.5, 0.75, 0.95, 1]
    cut: 0.5
    y0: *khan-start
    q1: 0.2
    q2: 0.5
    E: 11
khan-table-2: &khan-table
  notebook: khan-tables
  title: "Khan, Table 2: system (12) by three methods"
  alt: >-
    Errors of five methods against the Caputo solution. As the step shrinks, true ABM and true GL
    converge, the linearisation stays level, and the ABM recipe gets worse.
  paper: &khan-q
    system: 12
    order: 0.95
    cut: 0.6
    y0: *khan-start
    t_end: 1
    q1: 0.02
    q2: 0.001
    E: 7
    r1: [0.001, 0.002, 0.003]
    r2: [0.009, 0.01, 0.02]
    b11: [0.2, 0.4, 0.6]
    b12: [0.4, 0.42, 0.44]
    b21: [0.4, 0.42, 0.44]
    b22: [0.09, 0.1, 0.3]
    k1: [53, 65, 69]
    k2: [74, 80, 85]
khan-table-3:
  <<: *khan-table
  title: "Khan, Table 3: system (13) by three methods"
  paper: {<<: *khan-q, system: 13}
khan-table-4:
  <<: *khan-table
  title: "Khan, Table 4: system (14) by three methods"
  paper: {<<: *khan-q, system: 14}
khan-table-5:
  <<: *khan-table
  title: "Khan, Table 5: system (15) by three methods"
  paper: {<<: *khan-q, system: 15}

khan-figure-1:
  notebook: khan-membership
  title: "Khan, Figure 1: the fuzzy parameters"
  alt: Four panels, each with the triangular membership functions of two parameters.
  paper: *khan-p
khan-figure-2:
  notebook: khan-harvesting
  title: "Khan, Figure 2: harvesting in system (12)"
  alt: >-
    Six panels of lower and upper ends against time. The lower ends fall to zero, while in most runs
    the predator's upper end climbs to the limit.
  paper: &khan-harvest
    <<: *khan-p
    system: 12
    order: 0.998
    cut: 0.98
    E: [2, 3, 4, 5]
    q1: [1, 1, 0.5]
    q2: [1, 0.5, 1]
    t_end: 40
  says: # each run is [q1, q2, E]
    - item: Figure 2, equal catchability
      statement: With q₁ = q₂, both species die out for E ≥ 4.
      outcome: both die out
      runs: [[1, 1, 4], [1, 1, 5]]
    - item: Figure 2, low effort
      statement: With q₁ = q₂ and E = 2 or 3, the predator's lower end falls to zero.
      outcome: lower predator dies out
      runs: [[1, 1, 2], [1, 1, 3]]
    - item: Figure 2, unequal catchability
      statement: With q₁ ≠ q₂, both species die out at E = 5.
      outcome: both die out
      runs: [[1, 0.5, 5], [0.5, 1, 5]]
      instead:
        statement: E = 5 is below the paper's own threshold there; the predator's upper end passes 100.
        outcome: upper end grows
        runs: [[1, 0.5, 5], [0.5, 1, 5]]
khan-figure-3:
  notebook: khan-harvesting
  title: "Khan, Figure 3: harvesting in system (13)"
  alt: >-
    Six panels of lower and upper ends against time. The ends cross early. In most runs the prey
    then dies out and the predator levels off.
  paper: {<<: *khan-harvest, system: 13}
  says:
    - item: Figure 3, panels (a) to (d)
      statement: With q₁ ≥ q₂, the prey dies out and the predator remains.
      outcome: predator alone remains
      runs: [[1, 1, 2], [1, 1, 3], [1, 1, 4], [1, 1, 5], [1, 0.5, 2], [1, 0.5, 3], [1, 0.5, 4], [1, 0.5, 5]]
      instead:
        statement: That holds where E < r₂/q₂, so not for q₂ = 1 and E = 4 or 5.
        outcome: predator alone remains
        runs: [[1, 1, 2], [1, 1, 3], [1, 0.5, 2], [1, 0.5, 3], [1, 0.5, 4], [1, 0.5, 5]]
    - item: Figure 3, panels (e) and (f)
      statement: With q₁ < q₂, the prey oscillates for E ≥ 4.
      outcome: prey turns twice
      runs: [[0.5, 1, 4], [0.5, 1, 5]]
khan-figure-4:
  notebook: khan-harvesting
  title: "Khan, Figure 4: harvesting in system (14)"
  alt: Six panels of lower and upper ends against time. Nearly every run soon crosses or turns negative.
  paper: {<<: *khan-harvest, system: 14}
  says:
    - item: Figure 4
      statement: At E = 5 both species die out, for all three pairs of catchabilities.
      outcome: both die out
      runs: &effort-5 [[1, 1, 5], [1, 0.5, 5], [0.5, 1, 5]]
      instead:
        statement: None of the three runs approaches the origin.
        outcome: does not die out
        runs: *effort-5
khan-figure-5:
  notebook: khan-harvesting
  title: "Khan, Figure 5: harvesting in system (15)"
  alt: Six panels of lower and upper ends against time. Every run turns negative long before the end.
  paper: {<<: *khan-harvest, system: 15}
  says:
    - item: Figure 5
      statement: At E = 5 the system is stable, with both species dying out.
      outcome: both die out
      runs: *effort-5
      instead:
        statement: In all three runs an end turns negative.
        outcome: turns negative
        runs: *effort-5
khan-figure-6:
  notebook: khan-phase
  title: "Khan, Figure 6: phase planes of the prey"
  alt: Four identical panels of the prey against its rate of change, with spirals that widen with the order.
  paper: &khan-phase
    <<: *khan-p
    plane: x
    system: [12, 13, 14, 15]
    cut: 1
    t_end: 10
    q1: 0.2
    q2: 0.7
    E: 8
khan-figure-7:
  notebook: khan-phase
  title: "Khan, Figure 7: phase planes of the predator"
  alt: Four identical panels of the predator against its rate of change, with spirals that widen with the order.
  paper: {<<: *khan-phase, plane: "y"}
khan-figure-8:
  notebook: khan-phase
  title: "Khan, Figure 8: prey against predator"
  alt: >-
    Four identical panels of linearised spirals that end at different points, a panel of Caputo
    spirals that share one point, and eigenvalues outside the unstable wedge.
  paper: {<<: *khan-phase, plane: xy, t_end: 20}
khan-stability:
  notebook: khan-stability
  title: "Ours: a stable coexistence point in Khan's system (4)"
  alt: Eigenvalues at three equilibria. Only those of the coexistence point all avoid the unstable wedge.
  paper: {<<: *khan-p, cut: 0.5, q1: 0.2, q2: 0.5, E: 11}
khan-envelope:
  notebook: khan-envelope
  title: "Ours: a fuzzy envelope beside Khan's four systems"
  alt: >-
    Nested bands of prey and predator that stay bounded, beside four fgH systems whose ends cross
    or move far apart.
  paper: {<<: *khan-p, y0: *khan-start, q1: 0.2, q2: 0.7, E: 8}
khan-map:
  notebook: stability-map
  title: "Ours: stability map of Khan's crisp model"
  alt: Vertical bands over the effort. The stable state goes from predator alone to both, prey alone and neither.
  chosen: {base: khan-figure-8, parameter: E, span: [0, 15], points: 400}
khan-claims:
  notebook: khan-claims
  title: Khan's formulas and theorems, checked

# Djilali and Ghanbari. Γ₁ lacks the predator y, and Γ₂ lacks z.

djilali-figure-1:
  notebook: two-predators
  title: "Djilali, Figure 1: the predator z takes over"
  alt: Time series and phase planes that settle with y extinct, and eigenvalues outside the wedge.
  paper: {f: holling2, g: holling1, r: 0.5, k: 10.5, a: 1, b: 0.5, th: 0.5, e1: 0.5, e2: 0.5,
          mu1: 0.5, mu2: 0.5, beta: 0.5, gamma: 0.5, y0: [0.04, 0.01, 0.01], method: trapezoid}
  says:
    - {item: "Figure 1, text", statement: Γ₁ is stable., present: [x, z], stable: [true]}
    - item: Figure 1, caption
      statement: Γ₂ = (0.0497, 0.0346, 0) is stable.
      present: [x, y]
      point: 0.0497 0.0346 0
      stable: [true]
      slip:
        statement: Captions 1 and 2 are exchanged. Here Γ₁ = (2.01, 0, 0.8) is stable.
        present: [x, z]
        point: 2.01 0 0.8
        stable: [true]
djilali-figure-2:
  notebook: two-predators
  title: "Djilali, Figure 2: the predator y takes over"
  alt: Damped oscillations of x and y while z dies out, and eigenvalues just outside the wedge.
  paper: &djilali-2
    {f: holling2, g: holling1, r: 0.15, k: 10.5, a: 5, b: 1, th: 0.65, e1: 0.7, e2: 0.5,
     mu1: 0.15, mu2: 0.15, beta: 0.35, gamma: 0.75, order: 0.9, method: trapezoid}
  chosen: {present: [x, y], t_end: 500}
  says:
    - &djilali-2-text
      item: Figure 2, text
      statement: Γ₂ = (0.0497, 0.0346, 0) is stable.
      present: [x, y]
      point: 0.0497 0.0346 0
      stable: [true]
    - item: Figure 2, caption
      statement: Γ₁ = (2.01, 0, 0.8) is stable.
      present: [x, z]
      point: 2.01 0 0.8
      stable: [true]
      slip:
        <<: *djilali-2-text
        statement: Captions 1 and 2 are exchanged. Here Γ₂ = (0.0497, 0.0346, 0) is stable.
djilali-figure-3:
  notebook: two-predators
  title: "Djilali, Figure 3: y invades the equilibrium of z"
  alt: A run that starts near the marked equilibrium and leaves it; one eigenvalue is real and positive.
  paper: *djilali-2
  chosen: {y0: [0.3, 0.001, 0.146], t_end: 500}
  says:
    - item: Figure 3, caption
      statement: Γ₁ = (2.01, 0, 0.8) is unstable.
      present: [x, z]
      point: 2.01 0 0.8
      stable: [false]
      slip:
        statement: With these values Γ₁ is (0.3, 0, 0.145), as the text on Figure 2 says, and is unstable.
        present: [x, z]
        point: 0.3 0 0.145
        stable: [false]
djilali-figure-4:
  notebook: two-predators
  title: "Djilali, Figure 4: the order decides between rest and oscillation"
  alt: At order 0.8 the run settles; at 0.9 it keeps oscillating. The eigenvalues lie between the two wedges.
  paper: {f: holling2, g: holling1, r: 3.05, k: 10.5, a: 0.5, b: 0.1, th: 0.65, e1: 0.7, e2: 0.6,
          mu1: 0.15, mu2: 0.15, beta: 0.35, gamma: 0.75, method: trapezoid}
  chosen: {order: [0.8, 0.9], present: [x, y], t_end: 300}
  says:
    - {item: Figure 4, statement: The order changes the stability of Γ₂., present: [x, y], stable: [true, false]}
djilali-figure-5:
  notebook: two-predators
  title: "Djilali, Figure 5: weak herding, a stable equilibrium"
  alt: Damped oscillations of x and y while z dies out, and eigenvalues outside the wedge.
  paper: &djilali-5
    {f: herd, g: herd, herd: 0.95, r: 3.05, k: 10.5, a: 0.5, b: 0.1, e1: 0.7, e2: 0.6,
     mu1: 0.15, mu2: 0.15, beta: 0.35, gamma: 0.75, order: 0.9, method: trapezoid}
  chosen: {present: [x, y]}
  says:
    - item: Figure 5
      statement: Γ₂ = (0.41, 5.6, 0) is stable.
      present: [x, y]
      point: 0.41 5.6 0
      stable: [true]
djilali-figure-6:
  notebook: two-predators
  title: "Djilali, Figure 6: stronger herding, lasting oscillations"
  alt: Sharp, lasting oscillations of x and y, and eigenvalues inside the wedge.
  paper: {<<: *djilali-5, herd: 0.8}
  chosen: {present: [x, y]}
  says:
    - {item: "Figure 6, text", statement: Γ₂ is unstable., present: [x, y], stable: [false]}
    - item: Figure 6, caption
      statement: Γ₂ = (0.40, 5.58, 0) is stable.
      present: [x, y]
      point: 0.40 5.58 0
      stable: [true]
      instead:
        statement: Γ₂ is (0.347, 4.773, 0) and is unstable, as the text says.
        present: [x, y]
        point: 0.347 4.773 0
        stable: [false]
djilali-figure-7:
  notebook: two-predators
  title: "Djilali, Figure 7: the prey and z oscillate"
  alt: Lasting oscillations of x and z while y dies out, and eigenvalues just inside the wedge.
  paper: {f: herd, g: herd, herd: 0.8, r: 1.05, k: 7.5, a: 0.2, b: 0.5, e1: 0.7, e2: 0.7,
          mu1: 0.15, mu2: 0.15, beta: 0.75, gamma: 0.75, order: 0.9, method: trapezoid}
  says:
    - &djilali-7-text {item: "Figure 7, text", statement: Γ₁ is unstable., present: [x, z], stable: [false]}
    - item: Figure 7, caption
      statement: Γ₁ is stable.
      present: [x, z]
      stable: [true]
      instead: {<<: *djilali-7-text, statement: "It is unstable, as the text says."}
    - item: Figure 7, conclusion
      statement: This figure shows an unstable Γ₂.
      present: [x, y]
      stable: [false]
      slip: {<<: *djilali-7-text, statement: It shows an unstable Γ₁.}
djilali-figure-8:
  notebook: two-predators
  title: "Djilali, Figure 8: the prey and y oscillate"
  alt: Lasting oscillations of x and y while z fades, and eigenvalues inside the wedge.
  paper:
    <<: &djilali-8
      {f: herd, g: herd, herd: 0.7, r: 1.5, k: 10.5, a: 1.5, b: 0.5, e1: 0.5, e2: 0.5,
       mu1: 0.5, mu2: 0.5, beta: 0.5, gamma: 0.5, method: trapezoid}
    order: 0.9
  chosen: {present: [x, y], t_end: 100}
  says:
    - {item: Figure 8, statement: Γ₂ is unstable., present: [x, y], stable: [false]}
djilali-figure-9:
  notebook: two-predators
  title: "Djilali, Figure 9: memory calms the oscillation of y"
  alt: At order 0.8 the run settles; at 0.9 it keeps oscillating. The eigenvalues lie between the two wedges.
  paper: *djilali-8
  chosen: {order: [0.8, 0.9], present: [x, y], t_end: 100}
  says:
    - &djilali-9-caption
      item: Figure 9
      statement: The order changes the stability of Γ₂ = (0.56, 0.79, 0).
      present: [x, y]
      point: 0.56 0.79 0
      stable: [true, false]
djilali-figure-10:
  notebook: two-predators
  title: "Djilali, Figure 10: memory calms the oscillation of z"
  alt: At order 0.8 the run settles; at 0.9 x and z keep oscillating. The eigenvalues lie between the two wedges.
  paper: {<<: *djilali-8, r: 5.5, k: 3.5, a: 0.5, b: 1.5}
  chosen: {order: [0.8, 0.9], t_end: 100}
  says:
    - {item: "Figure 10, text", statement: The order changes the stability of Γ₁., present: [x, z], stable: [true, false]}
    - <<: *djilali-9-caption
      item: Figure 10, caption
      slip:
        statement: The caption repeats that of Figure 9. The point is Γ₁ = (0.56, 0, 2.59).
        present: [x, z]
        point: 0.56 0 2.59
        stable: [true, false]
djilali-coexistence:
  notebook: two-predators
  title: "Ours: both predators at rest together, given enough memory"
  alt: At order 0.6 all three species settle; at 0.75 they oscillate around the equilibrium.
  chosen: {f: herd, g: herd, herd: 0.3, r: 1, k: 50, a: 10, b: 0.2, e1: 0.2, e2: 0.5, mu1: 0.2,
           mu2: 0.05, beta: 1, gamma: 0.5, order: [0.6, 0.75], y0: [5.5, 0.25, 3.1],
           present: [x, y, z], t_end: 150}
djilali-map:
  notebook: stability-map
  title: "Ours: stability map of the two-predator model"
  alt: Two overlapping regions over growth rate and order. The boundary for y falls as the growth rate rises.
  chosen: {base: djilali-figure-4}
djilali-claims:
  notebook: djilali-claims
  title: Djilali's formulas and theorems, checked

# Elettreby, Al-Raezah and Nabil

elettreby-figure-1: &elettreby-1
  notebook: two-prey
  title: "Elettreby, Figure 1: growth from small numbers, by ABM"
  alt: &to-e6 Three phase planes and a time series in which the run goes to E6 and stays far from E7.
  paper: &elettreby-1-values
    {order: 0.8, a: 1.5, b: 2, c: 2, d: 0.9, e: 0.9, y0: [0.1, 0.1, 0.2], method: abm, step: 0.05}
  says: [{item: Figure 1, point: E6}]
elettreby-figure-2:
  <<: *elettreby-1
  title: "Elettreby, Figure 2: many predators at first, by ABM"
  paper: &elettreby-2-values
    {order: 0.8, a: 1, b: 2, c: 2, d: 0.7, e: 0.7, y0: [0.1, 0.125, 1.75], method: abm, step: 0.05}
  says: [{item: Figure 2, point: E6}]
elettreby-figure-3:
  <<: *elettreby-1
  title: "Elettreby, Figure 3: the case given for E7, by ABM"
  paper: &elettreby-3-values
    {order: 0.9, a: 2.5, b: 2, c: 2, d: 0.8, e: 0.9, y0: [0.1, 0.125, 1.75], method: abm, step: 0.05}
  says: [{item: Figure 3, point: E7}]
elettreby-figure-4:
  <<: *elettreby-1
  title: "Elettreby, Figure 4: Figure 1 by the trapezoidal rule"
  paper: {<<: *elettreby-1-values, method: trapezoid}
  says: [{item: Figure 4, point: E6}]
elettreby-figure-5:
  <<: *elettreby-1
  title: "Elettreby, Figure 5: Figure 2 by the trapezoidal rule"
  paper: {<<: *elettreby-2-values, method: trapezoid}
  says: [{item: Figure 5, point: E6}]
elettreby-figure-6:
  <<: *elettreby-1
  title: "Elettreby, Figure 6: Figure 3 by the trapezoidal rule"
  paper: {<<: *elettreby-3-values, method: trapezoid}
  says: [{item: Figure 6, point: E7}]
elettreby-e7:
  notebook: two-prey
  title: "Ours: a run that does go to E7"
  alt: The run goes to E7, and E6 has an eigenvalue on the positive real axis.
  chosen: {a: 1, b: 1, c: 1, d: 1, e: 1}
elettreby-memory:
  notebook: two-prey
  title: "Ours: E7 is stable only with memory"
  alt: At order 0.9 the run settles at E7; at 0.99 its oscillations grow.
  chosen: {a: 4, b: 5, c: 0.01, d: 2, e: 0.01, order: [0.9, 0.99], y0: [0.03, 0.125, 4.47],
           t_end: 200, method: adaptive}
elettreby-map:
  notebook: stability-map
  title: "Ours: stability map of the two-prey model"
  alt: Coexistence is stable over the whole map, except at high orders where the predator's crowding is small.
  chosen: {base: elettreby-memory, parameter: c, span: [0.001, 0.05]}
elettreby-claims:
  notebook: elettreby-claims
  title: Elettreby's formulas and theorems, checked

# Mutlu and Başarır. The paper has no figures or values.

mutlu-m1:
  notebook: feedback
  title: "Ours, M1: strong control removes everything"
  alt: All four states fall towards zero, and every eigenvalue is real and negative.
  chosen: {r: 0.5, h: 2, c: 1.2, m: 1, y0: [0.5, 0.2, 0.2, 0.1], present: [], t_end: 60}
mutlu-m2:
  notebook: feedback
  title: "Ours, M2: extinction that is stable only with memory"
  alt: All four states fall towards zero; two eigenvalues have a positive real part but avoid the wedge.
  chosen: {h: 0.8, c: 1, m: 2, order: 0.6, y0: [0.5, 0.2, 0.2, 0.1], present: [], t_end: 60}
mutlu-m3:
  notebook: feedback
  title: "Ours, M3: the control starves both predators"
  alt: The prey and the control level off while both predators fade.
  chosen: {c: 1.4, y0: [1, 0.5, 0.5, 0.5], present: [x, u], t_end: 100}
mutlu-m4:
  notebook: feedback
  title: "Ours, M4: prey and control, steadied by memory"
  alt: Damped oscillations of the prey and the control, with eigenvalues just outside the wedge.
  chosen: {h: 0.5, c: 0.8, order: 0.8, y0: [1.1, 0.02, 0.02, 1], present: [x, u], t_end: 100}
mutlu-m5:
  notebook: feedback
  title: "Ours, M5: the predator z remains"
  alt: The prey, z and the control level off while y dies out.
  chosen: {mu1: 0.6, t_end: 100}
mutlu-m6:
  notebook: feedback
  title: "Ours, M6: the predator y remains"
  alt: Damped oscillations of the prey, y and the control while z dies out.
  chosen: {mu1: 0.45, mu2: 0.8, y0: [1, 0.5, 0.3, 0.5], present: [x, y, u], t_end: 100}
mutlu-m7:
  notebook: feedback
  title: "Ours, M7: an equilibrium that the order switches"
  alt: Damped oscillations of the prey and y, with eigenvalues just outside the wedge.
  chosen: {r: 2, a: 0.02, mu1: 0.3, mu2: 0.8, order: 0.75, y0: [1, 1, 0.1, 0.5], present: [x, y, u]}
mutlu-m8:
  notebook: feedback
  title: "Ours, M8: both predators coexist"
  alt: All four states settle at positive values; two eigenvalues have a positive real part but avoid the wedge.
  chosen: {g: holling2, r: 3, a: 0.05, c: 0.1, h: 2, m: 1, e1: 1, e2: 1, mu1: 0.1, mu2: 0.2, beta: 0.1,
           a1: 10, th1: 2, a2: 1, th2: 0.5, order: 0.7, y0: [3, 2, 4, 1.5], present: [x, y, z, u]}
mutlu-negative:
  notebook: feedback
  title: "Ours: the control drives the prey below zero"
  alt: The prey crosses zero almost at once and keeps falling.
  chosen: {mu1: 0.6, y0: [0.1, 0.1, 0.1, 2], t_end: 1.5}
mutlu-map:
  notebook: stability-map
  title: "Ours: stability map of the feedback model"
  alt: Regions over the control's strength and the order, from one predator through prey alone to extinction.
  chosen: {base: mutlu-m7, parameter: c, span: [0, 5.5], points: 220}
mutlu-claims:
  notebook: mutlu-claims
  title: Mutlu's formulas and theorems, checked

# Methods

methods-memory:
  notebook: memory
  title: What memory means
  alt: >-
    The weight on the past at three orders, the slower decay that lower orders give, and restarted
    runs that part from the originals except at order 1.
methods-convergence:
  notebook: convergence
  title: Measured convergence
  alt: Errors fall as straight lines with the step, and the adaptive method's error stays below its tolerance.
methods-work-precision:
  notebook: work-precision
  title: Work against precision
  alt: Error against run time. The adaptive method is at the lower left, and the two other packages at the upper right.
own-model:
  notebook: own-model
  title: A model of your own
  alt: A spiral into the equilibrium at order 0.8 and a cycle around it at 0.95, beside a stability map.
