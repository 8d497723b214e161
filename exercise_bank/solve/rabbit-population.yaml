kind: solve
title: A rabbit population
tags: [second-order, word-problem, population, characteristic-equation]
level: 2
params:
  p: [2, 3, 4]
  litter: p*(p - 1)
  a: {from: 2, to: 7}
  b: [-1, 1, 2]
  s0: a + b
  s1: a*p + b*(1 - p)
require: [s1 > s0, s0 > 1]
given:
  equation: y[n+2] = y[n+1] + litter*y[n]
  initial: y[0] = s0, y[1] = s1
method: roots
statement: |
  On an island no rabbit dies, and every pair that is at least two months old produces {{ litter }} new pairs a
  month on average. So the number of pairs $y[n]$ in month $n$ obeys $${{ given.equation }}$$
  The first two counts are $y[0] = {{ s0 }}$ and $y[1] = {{ s1 }}$.
parts: [roots, solution]
