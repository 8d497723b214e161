kind: solve
title: A drug taken every day
tags: [first-order, word-problem, steady-state]
level: 2
params:
  lost: [20, 25, 40, 50, 75]
  level: {from: 40, to: 400, step: 20}
  dose: level*lost/100
require: [dose/5 is integer]
given:
  equation: y[n+1] = (1 - 0.01*lost)*y[n] + dose
  initial: y[0] = dose
statement: |
  A patient takes {{ dose }} mg of a drug every morning. In one day the body removes {{ lost }}% of the drug that it
  holds. Let $y[n]$ be the amount in mg just after the dose on day $n$. The first dose is on day 0, so
  ${{ given.initial }}$.
parts:
  - name: model
    check: equation
    answer: y[n+1] = (1 - 0.01*lost)*y[n] + dose
    prompt: Write a difference equation that gives $y[n+1]$ from $y[n]$.
  - solution
  - name: limit
    check: number
    answer: level
    prompt: What value does $y[n]$ approach in the long run? Give the number of mg, without the unit.
solution:
  - |
    **Model.** After a day {{ 100 - lost }}% of the drug is left, and then the next dose is added: $${{ given.equation }}$$
  - generated
  - |
    **In the long run** the power of ${{ 1 - lost/100 }}$ dies away, and $y[n]$ approaches {{ level }} mg. At that level the
    body removes just one dose a day.
