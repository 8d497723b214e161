kind: classify
title: Recursive and non-recursive filters
tags: [classification, filters]
level: 1
params:
  m: [2, 3]
  a: {from: 2, to: 6}
  b: {from: 2, to: 5}
  equation:
    - y[n] = a*x[n] - x[n-1] + b*x[n-m]
    - a*y[n+1] - x[n+1] = b*x[n-m]
    - y[n] = (x[n] + b*x[n-m])/a
    - y[n] = y[n-1]/a + b*x[n-m]
    - a*y[n] - x[n] = b*x[n-1] - y[n-m]
    - y[n+1] + y[n]/a = x[n] - b*x[n-m]
given:
  equation: equation
statement: A digital filter with input $x[n]$ and output $y[n]$ obeys $${{ given.equation }}$$
parts:
  - recursive
  - name: order
    prompt: What is the order of the equation, that is, the highest argument of $y$ less the lowest?
