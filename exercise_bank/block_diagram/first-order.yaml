kind: block_diagram
title: A first-order diagram
tags: [figure, first-order]
level: 1
params:
  b0: {from: 2, to: 5}
  b1: {from: -4, to: 4, except: [0, 1]}
  a1: [1/2, -1/2, 1/3, -1/3, 1/4]
require: [b1 != b0*a1]
given:
  structure: direct_form_1
  b: [b0, b1]
  a: [1, a1]
parts: [equation, transfer]
