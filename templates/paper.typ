// The look of the PDF sheets and the worked key. zgrader appends calls of these functions to this file.
// Names and titles arrive as strings, and everything else as content.

#let accent = rgb("#1b4f8a")
#let muted = rgb("#59616b")
#let wash = rgb("#f4f6f9")
#let indent = 2.3em

#let aside(body) = text(size: 0.85em, fill: muted, body)

// What is wider than the page, and has no place to break, is made smaller.
#let fitted(body) = layout(room => {
  let wanted = measure(body).width
  if wanted <= room.width { body } else {
    scale(room.width / wanted * 100%, reflow: true, box(width: wanted, body))
  }
})

#let paper(title, body) = {
  set document(title: title)
  set page(paper: "a4", margin: (x: 24mm, top: 22mm, bottom: 26mm))
  // Computer Modern has letters of further scripts, but does not join them rightly: those fall back.
  let european = regex("[\u{0}-\u{52f}\u{1e00}-\u{2bff}]")
  set text(font: ((name: "New Computer Modern", covers: european), "Libertinus Serif"), size: 11pt, lang: "en")
  set par(justify: true, leading: 0.68em, spacing: 0.95em)
  set list(indent: 0.6em)
  set table(inset: (x: 0.8em, y: 0.55em), align: left + horizon, stroke: (_, row) => (
    top: if row == 0 { 0.8pt } else if row == 1 { 0.4pt } else { none },
  ))
  set table.hline(stroke: 0.8pt)
  show table: set par(justify: false)
  show table: it => block(width: 100%, breakable: it.children.len() > 30, align(center, it))
  show heading: set text(size: 11pt)
  show raw: set text(size: 1.08em)
  show math.equation: set text(weight: 400)
  show math.equation.where(block: true): it => fitted(it)
  body
}

// One student's pages. `facts` holds pairs such as ("Due", "8 March").
#let handout(title, student, facts, body) = {
  set page(footer: context aside[#title #h(0.6em) · #h(0.6em) #student #h(1fr) #counter(page).display()])
  counter(page).update(1)
  heading(level: 1, bookmarked: true, hide(text(size: 0pt, student)))
  block(below: 1em, par(justify: false, text(size: 20pt, weight: "bold", title)))
  grid(
    columns: facts.len(),
    column-gutter: 2.4em,
    ..facts.map(((name, value)) => par(justify: false)[#aside(smallcaps(name)) \ #value]),
  )
  block(above: 0.9em, below: 1.2em, line(length: 100%, stroke: 1pt))
  body
}

// A problem stays on one page, unless it would fill most of one.
#let problem(number, title, worth, body) = {
  let head = heading(level: 2, bookmarked: false, text(size: 12pt)[#text(fill: accent)[Problem #number]#h(0.7em)#title])
  let whole = block(sticky: true, below: 1.1em, grid(
    columns: (1fr, auto), column-gutter: 1em, align: bottom, head, aside(worth),
  )) + body
  block(above: 2em, layout(room => {
    block(width: 100%, breakable: measure(width: room.width, whole).height > 0.6 * room.height, whole)
  }))
}

// The label hangs in the margin of the first line, so the two share a baseline however tall that line is.
#let hanging(label, body) = block(width: 100%, above: 1.15em, inset: (left: indent), {
  set par(justify: false)
  let hung = h(-indent) + box(width: indent, label)
  let (first, ..rest) = body.at("children", default: (body,)) + ([],)
  if first.func() == block {
    block(sticky: true, hung + first.body) + rest.join()
  } else if first.func() in (table, list) or first.at("block", default: false) {
    block(sticky: true, below: 0pt, place(dx: -indent, label)) + block(above: 0pt, width: 100%, body)
  } else {
    hung + body
  }
})

// Only the key has an `answer`.
#let part(label, worth, answer: none, prompt) = block(above: 1.15em, width: 100%, breakable: false, {
  let question = hanging(text(fill: accent, weight: "bold", label), prompt)
  if worth == none { question } else { grid(columns: (1fr, auto), column-gutter: 1em, question, aside(worth)) }
  if answer != none {
    set par(justify: false)
    set text(top-edge: "bounds", bottom-edge: "bounds")
    pad(left: indent, block(inset: (x: 0.8em, y: 0.65em), fill: wash, stroke: (left: 2pt + accent), answer))
  }
})

#let solution(..steps) = {
  block(above: 1.4em, sticky: true, text(fill: accent, weight: "bold", style: "italic")[Solution])
  for (place, step) in steps.pos().enumerate(start: 1) {
    let label = text(fill: muted)[#place.]
    let pieces = step.at("children", default: ())
    let last = pieces.at(-1, default: [])
    if last.func() == block and not last.at("breakable", default: true) and pieces.len() > 2 {
      // A drawing takes the words that introduce it to its page.
      block(sticky: true, above: 1.15em, width: 100%, hanging(label, pieces.slice(0, -1).join()))
      pad(left: indent, last)
    } else { hanging(label, step) }
  }
}

// In the key, a problem that an earlier student has too is worked only once.
#let solved-under(student) = aside[Worked above, under #student.]

#let drawing(svg, width, description, caption) = block(width: 100%, breakable: false, align(center, {
  fitted(image(bytes(svg), format: "svg", width: width * 0.72pt, alt: description))
  if caption != none { block(above: 0.6em, aside(caption)) }
}))

#let closing(body) = place(bottom, float: true, clearance: 2em, block(
  width: 100%,
  inset: (top: 0.8em),
  stroke: (top: 0.4pt + muted),
  aside(body),
))
