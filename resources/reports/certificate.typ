// The calibration certificate. A lab may use a changed copy; the manual's page on certificates lists the data.
// All words and figures arrive as JSON, in one part for each language, and are set as plain text.
#let data = json(bytes(sys.inputs.data))

#let ink = rgb("12395b")
#let muted = rgb("4a525a")
#let alert = rgb("b3261e")
#let thin = 0.4pt + rgb("b8c0c8")
#let strong-rule = 0.7pt + ink
#let margin = (left: 24mm, right: 20mm, top: 28mm)
#let text-width = 210mm - margin.left - margin.right
#let topic-width = 46mm

#set text(font: "Libertinus Serif", size: 10pt, number-width: "tabular", number-type: "lining", hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#show heading: set text(ink, size: 12.5pt)
#show heading: set block(above: 1.5em, below: 0.8em)
// A number stays with its sign and its unit, and a word longer than any of the text may break anywhere.
#show regex("[−+±]?[\d,.]*\d (°C|m?K|[mkMG]?Ω|[mµ]?V|m?A|mm|min|%)(\b|\B)"): box
#show regex("\b[kUw] = [\d,.]*\d"): box
#show regex("([−+] )?[\d,.]+·\|t\|\)?"): box
#let pieces(words) = words.replace(regex("-(\p{L})"), found => "- " + found.captures.first()).split()
#let broken(word, too-long) = if pieces(word.text).any(too-long) { word.text.clusters().map(box).join() } else { word }
#show regex("[^\s\p{Arabic}]{33,}"): word => broken(word, piece => piece.clusters().len() > 32)

// In a narrow column a shorter word must break too, or it would run into the next.
#let narrow(words) = layout(room => {
  let too-wide = pieces(words).filter(piece => measure(piece).width > room.width)
  show regex("[^\s\p{Arabic}]{10,}"): word => broken(word, piece => piece in too-wide)
  words
})

// ---------------------------------------------------------------- Texts and tables

#let entries(pairs, spacing: 0.95em, keep-with-next: false) = for (index, (topic, words)) in pairs.enumerate() {
  block(
    breakable: words.len() > 600 or words.split("\n").len() > 8,
    sticky: keep-with-next and index == pairs.len() - 1,
    spacing: spacing,
    grid(columns: (topic-width, 1fr), column-gutter: 3mm, text(muted, topic), words),
  )
}

#let caption(title) = block(sticky: true, above: 1.4em, below: 0.7em, strong(title))

// Figures line up at their decimal marks.
#let aligned(cells) = {
  let fraction(cell) = {
    let found = cell.match(regex("[.,]\d+$"))
    if found == none { "" } else { found.text }
  }
  let longest = cells.map(fraction).sorted(key: str.len).last(default: "")
  cells.map(cell => box(cell + hide(longest.slice(fraction(cell).len()))))
}

#let column-title(column) = {
  set text(0.92em, ink)
  strong(if column.title.clusters().len() == 1 { emph(column.title) } else { column.title })
}

#let figures(exhibit, words, keep-with-next: false) = context {
  let count = exhibit.columns.len()
  let columns = exhibit.columns.enumerate().map(((index, column)) => {
    let cells = exhibit.rows.map(row => row.at(index))
    if column.numeric { aligned(cells) } else { cells }
  })
  // A column needs room for its widest figure, and for the longest word of its title or its texts.
  let widest(cells) = calc.max(0pt, ..cells.map(cell => measure(cell).width))
  let least = exhibit.columns.zip(columns).map(((column, cells)) => 3mm + widest(
    column.title.split().map(strong) + (column.unit,) + if column.numeric { cells } else {
      cells.map(cell => pieces(cell).map(word => word.clusters().slice(0, calc.min(32, word.clusters().len())).join()))
        .flatten()
    },
  ))
  let shrink = calc.min(1, text-width / least.sum())
  if shrink < 0.65 { panic(words.too_wide.replace("{title}", exhibit.title)) }
  // What is left goes first to the columns that would wrap, then to all alike.
  let whole = exhibit.columns.zip(columns).map(((column, cells)) => 3mm + widest(cells + (strong(column.title),)))
  let wanted = least.zip(whole).map(((width, unwrapped)) => calc.max(0pt, unwrapped - width))
  let spare = calc.max(0pt, text-width - least.sum())
  let granted = if wanted.sum() > spare { spare / wanted.sum() } else { 1 }
  let share = calc.min(24mm, (spare - granted * wanted.sum()) / count)
  let side(index) = if exhibit.columns.at(index).numeric { right } else { left }
  let has-units = exhibit.columns.any(column => column.unit != "")
  let is-long = exhibit.rows.len() > 14 and exhibit.folds == 1
  block(breakable: is-long, sticky: keep-with-next and not is-long, above: 1.4em, {
    if exhibit.title != words.results { caption(exhibit.title) }
    set block(spacing: 0.7em)
    {
      set text(size: shrink * 1em)
      table(
        columns: least.zip(wanted).map(((width, more)) => shrink * width + granted * more + share),
        align: (x, y) => side(x) + if y == 0 { bottom } else { top },
        inset: (x, y) => (
          left: shrink * 1.4mm + if x > 0 and side(x) == left { share / 2 } else { 0pt },
          right: shrink * 1.4mm + if side(x) == right { share / 3 } else { 0pt },
          y: 3.4pt,
        ),
        stroke: (x, y) => (
          bottom: if y > int(has-units) { thin },
          left: if x > 0 and calc.rem(x * exhibit.folds, count) == 0 { 0.4pt + ink },
        ),
        table.header(
          table.hline(stroke: strong-rule),
          ..exhibit.columns.map(column-title),
          ..if has-units { exhibit.columns.map(column => table.cell(inset: (top: 0.5pt), text(muted, column.unit))) },
          table.hline(stroke: 0.4pt + ink),
        ),
        ..range(exhibit.rows.len()).map(row => columns.map(cells => table.cell(breakable: false, cells.at(row)))).flatten(),
        table.hline(stroke: strong-rule),
      )
    }
    if exhibit.note != "" { text(9pt, muted, exhibit.note) }
  })
}

// ---------------------------------------------------------------- Charts

#let colours = ("12395b", "b5480a", "00705a", "8f3575", "6b5800", "4b3aa0").map(rgb)
#let colour(series, style) = if style == "limit" { muted } else { colours.at(calc.rem(series, colours.len())) }
#let pen(series, style) = stroke(
  paint: colour(series, style),
  thickness: 0.8pt,
  dash: if style == "limit" { "dashed" } else { ("solid", "dash-dotted", "dotted").at(calc.rem(series, 3)) },
)

// Series differ in shape too, for a print without colour.
#let marker(series) = {
  let paint = colour(series, "points")
  let look = (fill: if calc.even(series) { paint } else { white }, stroke: 0.7pt + paint)
  let corners = (0, 4, 3, 0, 4, 3).at(calc.rem(series, 6))
  if corners == 0 { circle(radius: 2pt, ..look) } else { polygon.regular(size: 5.5pt, vertices: corners, ..look) }
}

#let chart(exhibit) = block(breakable: false, above: 1.4em, {
  caption(exhibit.title)
  set text(8.5pt)
  let (gutter, height) = (18mm, 56mm)
  let width = text-width - gutter - 2mm
  let spot(x, y) = (x * width, (1 - y) * height)
  let stroke-from(start, end, pen) = place(line(start: start, end: end, stroke: pen))
  let centred((x, y), body) = place(dx: x - 20mm, dy: y - 4mm, box(width: 40mm, height: 8mm, align(center + horizon, body)))
  let plot = box(width: width, height: height, stroke: 0.5pt + muted, {
    for tick in exhibit.x.ticks {
      stroke-from(spot(tick.at, 0), spot(tick.at, 1), 0.25pt + luma(215))
      centred((tick.at * width, height + 3mm), tick.text)
    }
    for tick in exhibit.y.ticks {
      stroke-from(spot(0, tick.at), spot(1, tick.at), if tick.zero { 0.5pt + muted } else { 0.25pt + luma(215) })
      let label = box(width: gutter, height: 8mm, align(right + horizon, tick.text))
      place(dx: -gutter - 1.5mm, dy: (1 - tick.at) * height - 4mm, label)
    }
    centred((width / 2, height + 8mm), box(width: width, exhibit.x.label))
    place(horizon, dx: -gutter, rotate(-90deg, reflow: true, box(width: height, align(center, exhibit.y.label))))
    for (series, style, points) in exhibit.curves.filter(each => each.points.len() > 0) {
      if style == "points" {
        let bar = 0.7pt + colour(series, style)
        for (x, y, low, high) in points {
          if high > low {
            stroke-from(spot(x, low), spot(x, high), bar)
            for end in (low, high) { stroke-from(spot(x - 0.006, end), spot(x + 0.006, end), bar) }
          }
          centred(spot(x, y), marker(series))
        }
      } else if points.len() == 1 {
        let (x, y, ..) = points.first()
        stroke-from(spot(x - 0.04, y), spot(x + 0.04, y), pen(series, style))
      } else {
        let spots = points.map(((x, y, ..)) => spot(x, y))
        place(curve(stroke: pen(series, style), curve.move(spots.first()), ..spots.slice(1).map(curve.line)))
      }
    }
  })
  pad(left: gutter, {
    block(below: 13mm, plot)
    align(center, exhibit.legend.enumerate().map(((series, entry)) => box({
      let sign = if entry.style == "points" { marker(series) } else { line(length: 6mm, stroke: pen(series, entry.style)) }
      box(height: 0.6em, align(horizon, sign))
      h(1.5mm)
      entry.label
    })).join(h(6mm, weak: true)))
  })
})

#let exhibits(list, words) = for (index, exhibit) in list.enumerate() {
  if exhibit.kind == "table" {
    // The first chart shows the table before it, so the two stay on one page.
    figures(exhibit, words, keep-with-next: list.position(each => each.kind == "chart") == index + 1)
  } else if exhibit.kind == "chart" {
    chart(exhibit)
  } else {
    block(breakable: false, above: 1.4em, {
      caption(exhibit.title)
      align(center, image(bytes(exhibit.svg), format: "svg", width: 100%, height: 55mm, fit: "contain", alt: exhibit.title))
    })
  }
}

// ---------------------------------------------------------------- Pages

#let page-count(words) = context {
  words.page.replace("{page}", str(here().page())).replace("{pages}", str(counter(page).final().first()))
}

#let pages(part, body) = context {
  let small(body) = text(8.5pt, muted, body)
  let footer = block(width: text-width, stroke: (top: thin), inset: (top: 2.5mm), small(part.footer))
  if measure(footer).height > 45mm { panic(part.words.long_footer) }
  set text(lang: part.language)
  set page(
    margin: (..margin, bottom: 17mm + measure(footer).height),
    header-ascent: 7mm,
    footer-descent: 6mm,
    footer: footer,
    header: block(stroke: (bottom: thin), inset: (bottom: 2.5mm), small(grid(
      columns: (1fr, auto, auto),
      column-gutter: 6mm,
      align: bottom,
      [#part.words.title · #strong(part.number)#if part.marks.len() > 0 [ · #part.device]],
      text(alert, strong(part.marks.join(" · "))),
      page-count(part.words),
    ))),
  )
  body
}

#let cover(part) = {
  let (lab, words) = (part.lab, part.words)
  grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    {
      block(below: 3mm, text(15pt, ink, strong(lab.name)))
      set text(9.5pt, muted)
      grid(columns: 2, column-gutter: 10mm, ..(lab.address, lab.contact).filter(each => each != ""))
      if lab.accreditation != "" { block(above: 3mm, lab.accreditation) }
    },
    if data.logo != none {
      let logo(..size) = image(data.logo, alt: lab.name, ..size)
      context if measure(logo(height: 22mm)).width > 55mm { logo(width: 55mm) } else { logo(height: 22mm) }
    },
  )
  v(8mm)
  v(0.5fr)
  block(below: 7mm, text(26pt, ink, strong(words.title)))
  block(below: 7mm, grid(
    columns: (topic-width, 1fr),
    column-gutter: 3mm,
    align: bottom,
    text(muted, words.number), text(13pt, strong(part.number)),
  ))
  if part.notices.len() > 0 {
    let tone = if part.marks.len() > 0 { alert } else { ink }
    block(width: 100%, inset: (x: 3.5mm, y: 3mm), stroke: (left: 2pt + tone), fill: tone.lighten(95%), {
      part.notices.join(linebreak())
      if part.missing.len() > 0 {
        caption(words.missing)
        text(9.5pt, list(..part.missing))
      }
    })
  }
  for group in (part.item, part.order) {
    block(width: 100%, stroke: (top: thin), inset: (top: 4.5mm), above: 4.5mm, entries(group, spacing: 1.15em))
  }
  block(width: 100%, stroke: (top: thin), inset: (top: 4.5mm), above: 4.5mm, part.introduction)
  v(1fr)
  block(breakable: false, above: 8mm, grid(
    columns: (topic-width - 5mm, 1fr, 1fr),
    rows: (auto, 13mm, auto),
    column-gutter: 8mm,
    ..part.signatures.map(((role, name)) => text(muted, role)),
    ..range(3).map(index => grid.cell(stroke: (bottom: 0.5pt + muted))[]),
    ..part.signatures.map(((role, name)) => pad(top: 2mm, narrow(name))),
  ))
}

#let equipment(part) = {
  block(sticky: true, part.traceability)
  set text(9pt)
  table(
    columns: (2.4fr, 2.7fr, 3.4fr, auto, auto),
    inset: (x: 1.4mm, y: 4pt),
    stroke: (x, y) => if y > 0 { (bottom: thin) },
    table.header(
      table.hline(stroke: strong-rule),
      ..part.equipment.columns.map(title => text(ink, strong(title))),
      table.hline(stroke: 0.4pt + ink),
    ),
    ..part.equipment.rows
      .map(row => row.slice(0, 3).map(narrow) + row.slice(3))
      .flatten()
      .map(cell => table.cell(breakable: false, cell)),
    table.hline(stroke: strong-rule),
  )
}

#let end-mark(words) = block(above: 7mm, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 4mm,
  align: horizon,
  line(length: 100%, stroke: thin), text(9pt, muted, words), line(length: 100%, stroke: thin),
))

#for part in data.parts {
  let words = part.words
  pages(part, {
    cover(part)
    pagebreak()
    heading(words.method)
    entries(part.method)
    if part.equipment.rows.len() > 0 {
      heading(words.equipment)
      equipment(part)
    }
    if part.results.len() > 0 {
      heading(words.results)
      exhibits(part.results, words)
    }
    heading(words.statements)
    let is-last = part == data.parts.last()
    entries(part.statements, keep-with-next: is-last)
    if is-last { end-mark(data.parts.map(each => each.words.end).dedup().join(" · ")) }
  })
}

#for part in data.parts.filter(part => part.annex.len() > 0) {
  pages(part, {
    heading(part.words.annex)
    part.words.annex_note
    exhibits(part.annex, part.words)
    end-mark(part.words.annex_end)
  })
}
