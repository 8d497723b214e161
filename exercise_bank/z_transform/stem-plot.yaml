kind: z_transform
title: The transform of a sequence in a stem plot
tags: [definition, figure, finite-sequence]
level: 1
params:
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
  c: {from: -2, to: 3}
  g: {from: -3, to: 3, except: [0]}
given:
  sequence: a*delta[n] + b*delta[n-1] + c*delta[n-2] + g*delta[n-3]
statement: The figure shows a sequence $x[n]$, which is zero at every index that is not shown.
figures:
  - {stem: sequence, from: -1, to: 5, name: x}
parts:
  - name: transform
    prompt: Find its z-transform $X(z)$.
solution:
  - Each stem is an impulse, shifted to its place and scaled by its height. So $$x[n] = {{ given.sequence }}$$
  - generated
