kind: solve
title: Compound interest
tags: [first-order, word-problem, finance, characteristic-equation]
level: 1
params:
  rate: [2, 4, 5, 6, 8, 10]
  start: {from: 200, to: 900, step: 100}
given:
  equation: y[n+1] = (1 + 0.01*rate)*y[n]
  initial: y[0] = start
method: roots
statement: |
  A sum of {{ start }} euros is invested at {{ rate }}% a year. The interest is added at the end of each year and
  earns interest from then on. Let $y[n]$ be the value in euros after $n$ years.
parts:
  - name: model
    check: equation
    answer: y[n+1] = (1 + 0.01*rate)*y[n]
    prompt: Write a difference equation that gives $y[n+1]$ from $y[n]$.
  - name: solution
    wrong:
      - answer: start*(1 + rate*n/100)
        message: This is simple interest. Here each year's interest earns interest too.
        code: simple-interest
solution:
  - |
    **Model.** Each year's interest multiplies the value by {{ (1 + rate/100) | decimal }}, so $${{ given.equation }}$$
    with ${{ given.initial }}$.
  - generated
