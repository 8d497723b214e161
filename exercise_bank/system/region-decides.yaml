kind: system
title: Causality and stability from the region
tags: [two-sided, region-of-convergence, stability, causality]
level: 3
params:
  inner: [1/2, 1/3, 1/4]
  outer: [2, 3]
  c: [1, 2, -1]
  region:
    - abs(z) > outer
    - inner < abs(z) < outer
    - abs(z) < inner
given:
  transfer: c*(outer - inner)*z/((z - inner)*(z - outer))
  roc: region
parts: [causal, stable, impulse_response]
