kind: iterate
title: Heron's method for a square root
tags: [iteration, nonlinear, word-problem]
level: 3
params:
  s: {from: 2, to: 6}
  gap: {from: -6, to: 6, except: [0]}
  square: s^2 + gap
require: [square > 1, abs(gap) <= 2*s - 2, s < 6 or abs(gap) = 2 or abs(gap) = 4 or abs(gap) = 6]
given:
  equation: y[n+1] = (y[n] + square/y[n])/2
  initial: y[0] = s
  first: 1
  last: 2
statement: |
  Heron's method improves an estimate $y[n]$ of $sqrt({{ square }})$ by the rule $${{ given.equation }}$$
  The first estimate is ${{ given.initial }}$.
