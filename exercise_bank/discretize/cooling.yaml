kind: discretize
title: A cooling cup of tea
tags: [euler, word-problem, first-order]
level: 2
params:
  c: [1/10, 1/20, 1/25, 1/50]
  room: [15, 20, 25]
  h: [2, 4, 5]
given:
  ode: y' = -c*(y - room)
  step: h
statement: |
  A cup of tea stands in a room at {{ room }} °C. Its temperature $y$ obeys Newton's law of cooling,
  $${{ given.ode }}$$ with time in minutes. Euler's method takes steps of {{ h }} minutes, and $y[n]$ is its estimate
  after $n$ steps.
