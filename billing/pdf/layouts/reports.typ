// Tables under a letterhead. reports.py supplies the data.

#import "house.typ": *

#let data = json(bytes(sys.inputs.data))
#show: house.with(data.frame)

#letterhead(data.issuer, data.title, data.subtitle)

#for item in data.notices { notice(item) }

#if data.customer != none or data.total != none { addressed(data.customer, data.total) }

#if data.facts != () { facts(data.facts) }

#for (index, words) in data.at("lead", default: ()).enumerate() {
  block(above: if index == 0 { 20pt } else { 9pt }, text(size: 10.5pt, wrapping(words)))
}

#for each in data.tables { titled-table(each) }

#for item in data.remarks { remark(item) }
