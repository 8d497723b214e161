kind: block_diagram
title: Second order in direct form II
tags: [figure, second-order]
level: 3
params:
  b0: [2, 3]
  b1: [-3, -2, 4, 5]
  b2: [-1, 2, 3]
  a1: [1/2, -1/2, 3/4, -3/4]
  a2: [1/4, 1/3, 1/2]
given:
  structure: direct_form_2
  b: [b0, b1, b2]
  a: [1, a1, a2]
parts: [transfer, equation]
