kind: solve
title: Natural and forced response
tags: [first-order, natural-and-forced-response, characteristic-equation]
level: 3
params:
  p: [1/2, -1/2, 1/4]
  r: [2, -1, -2]
  a: [4, 8, -4]
  c: [-2, -1, 1, 2, 3]
  gain: a*(r - p)/r
require: [gain is integer]
given:
  equation: y[n] - p*y[n-1] = x[n]
  initial: y[-1] = a/r + c/p
  input: gain*r^n
method: roots
parts:
  - solution
  - name: natural
    check: sequence
    answer: c*p^n
    prompt: Give the natural response for $n >= 0$, the part of $y[n]$ made of the system's own mode.
  - name: forced
    check: sequence
    answer: a*r^n
    prompt: Give the forced response for $n >= 0$, the part of $y[n]$ that has the form of the input.
solution:
  - generated
  - |
    **Natural and forced response.** The term with the characteristic root, ${{ c }}*{{ p }}^n$, is the natural response.
    The particular solution, ${{ a }}*{{ r }}^n$, is the forced response.
