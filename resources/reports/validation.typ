// The software validation report. All words and figures arrive as JSON and are set as plain text.
#let data = json(bytes(sys.inputs.data))
#let words = data.words
#let ink = rgb("12395b")
#let muted = rgb("505860")
#let good = rgb("17692f")
#let bad = rgb("b3261e")
#let rule = 0.4pt + rgb("b8c0c8")

#set document(title: words.title, author: "Icepoint", date: datetime.today())
#set text(font: "Libertinus Serif", size: 10.5pt, lang: data.language, number-width: "tabular")
#set page(paper: "a4", margin: (left: 22mm, right: 18mm, y: 20mm), footer: context {
  set text(8.5pt, muted)
  (words.title, data.facts.first().last(), data.facts.last().last()).join(" · ")
  h(1fr)
  words.page.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first()))
})
#show regex("[-−]?[0-9][0-9.,]* (°C|%|[mµ]?[KΩVA]\\b)"): box
#set heading(numbering: "1")
#show heading: set text(ink)
#show heading: set block(above: 1.6em, below: 0.9em)
#show heading.where(level: 1): set text(13pt)

#let outcome(passed) = if passed { text(good, words.passed) } else { text(bad, weight: "bold", words.failed) }
#let head(titles) = table.header(..titles.map(title => table.cell(fill: ink, inset: 4pt, text(white, weight: "bold", title))))

#let case-rows(case) = {
  let about = [#strong(case.title) \ #text(8pt, muted, case.printed)]
  let cells = (table.cell(rowspan: calc.max(1, case.figures.len()), breakable: false, about),)
  if case.figures.len() == 0 {
    cells += (table.cell(colspan: 6, align: left, text(bad, case.problem)), outcome(false))
  }
  for figure in case.figures {
    let name = if figure.name.clusters().len() == 1 { emph(figure.name) } else { figure.name }
    cells += (name, ..figure.numbers, figure.unit, outcome(figure.passed))
  }
  cells + (table.hline(stroke: rule),)
}

#text(22pt, ink, weight: "bold", words.title)
#v(-12pt)
#line(length: 100%, stroke: 1pt + ink)
#grid(columns: (auto, 1fr), column-gutter: 8mm, row-gutter: 7pt, ..data
    .facts
    .map(((name, value)) => (text(muted, name), value))
    .flatten())
#v(6pt)
#let tone = if data.passed { good } else { bad }
#block(width: 100%, inset: 10pt, stroke: (left: 3pt + tone), fill: tone.lighten(92%), text(12.5pt, tone, strong(data.verdict)))
#words.scope

= #words.criteria
#table(
  columns: (34mm, 1fr, auto),
  stroke: (y: rule, x: none),
  inset: (x: 4pt, y: 6pt),
  ..data.sections.map(section => (strong(section.title), section.criterion, section.tally)).flatten(),
)

= #words.approval
#block(breakable: false, table(
  columns: (34mm, 1fr, 30mm, 1fr),
  rows: (auto, 15mm, 15mm, 26mm),
  stroke: rule,
  align: horizon,
  head(("", ..words.signing)),
  ..words.roles.map(role => (role, [], [], [])).flatten(),
  words.remarks,
  table.cell(colspan: 3)[],
))

#pagebreak()
#for section in data.sections [
  = #section.title
  #set text(9pt)
  #table(
    columns: (1fr, ..(auto,) * 7),
    align: (left, left, right, right, right, right, left, left),
    stroke: none,
    inset: (x: 4pt, y: 2.8pt),
    head(words.columns),
    ..section.cases.map(case-rows).flatten(),
  )
]

#block(breakable: false)[
  = #words.misprints
  #words.misprints_note
  #set text(9pt)
  #table(
    columns: (44mm, 1fr, 1.2fr),
    stroke: (y: rule, x: none),
    inset: 4pt,
    head(words.misprint_columns),
    ..data.misprints.flatten(),
  )
]
