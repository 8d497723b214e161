kind: inverse_z
title: A pair of complex poles
tags: [complex-roots, sinusoids]
level: 3
params:
  r: [2, 3, 4, 1/2]
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
given:
  transform: (a*z^2 + b*r*z)/(z^2 + r^2)
parts:
  - poles
  - name: sequence
    prompt: Find $x[n]$ for $n >= 0$, in real form (without $j$).
    options: {form: real}
