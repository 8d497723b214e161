kind: block_diagram
title: A tapped delay line
tags: [figure, filters, finite-sequence]
level: 1
params:
  b0: {from: 2, to: 4}
  b1: {from: -4, to: 4, except: [0, 1]}
  b2: {from: -3, to: 3, except: [0, 1]}
  b3: [-2, -1, 2, 3]
given:
  structure: direct_form_1
  b: [b0, b1, b2, b3]
  a: [1]
parts: [equation, transfer]
