kind: formula
title: The alias of a tone
tags: [sampling, aliasing, word-problem]
level: 2
params:
  rate: [200, 400, 500, 800]
  alias: [20, 30, 50, 60, 80]
  m: [1, 2]
  s: [1, -1]
  tone: m*rate + s*alias
given:
  answer: alias
  check: number
statement: A tone $cos({{ 2*tone }}*pi*t)$ of {{ tone }} Hz is sampled at {{ rate }} Hz, starting at $t = 0$.
parts:
  - name: answer
    prompt: Which frequency between 0 and {{ rate/2 }} Hz gives the same samples? Give the number of Hz, without the unit.
solution: |
  The samples of a cosine do not change when a multiple of the sampling rate is added to its frequency, or when the
  frequency changes sign. The multiple of {{ rate }} Hz nearest to the tone is {{ m*rate }} Hz, and the tone lies
  {{ alias }} Hz from it. So the alias is at {{ alias }} Hz.
