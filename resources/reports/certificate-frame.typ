// What every certificate has, whichever template sets it: its title, the digital certificate and the watermark.
#let data = json(bytes(sys.inputs.data))
#let first = data.parts.first()
#let marks = data.parts.map(part => part.marks).flatten().dedup()

#set document(title: first.words.title + " " + first.number, author: first.lab.name, date: datetime.today())
#set page(paper: "a4", foreground: if marks.len() > 0 {
  set text(font: "Libertinus Serif", size: 72pt, weight: "bold", fill: rgb(179, 38, 30, 20))
  rotate(-50deg, stack(spacing: 14mm, ..marks))
})
#pdf.attach(
  "certificate.xml",
  relationship: "alternative",
  mime-type: "application/xml",
  description: data.attachment,
)
#include "certificate.typ"
