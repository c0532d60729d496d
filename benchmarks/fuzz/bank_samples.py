"""One small statement in each format: 1,500.00 in on 15 August 2024, and 5.00 out two days later."""

from benchmarks.fuzz.samples import Sample

SIDES = """Estado de cuenta,,,,,
Cuenta:,04-01-123456-7,Moneda:,USD,,
Saldo inicial,"1,000.00",,,,
Fecha,Referencia,Descripción,Débito,Crédito,Saldo
15/08/2024,9001,PAGO ALFA,,"1,500.00","2,500.00"
17/08/2024,0,COMISION,5.00,,"2,495.00"
,,Totales,5.00,"1,500.00",
Saldo final,"2,495.00",,,,
"""
DIRECTED = """Date;Details;Amount;D/C;Status
Aug 18, 2024;CHEQUE;70,00;C;Pending
Aug 17, 2024;COMISION;5,00;D;Posted
Aug 15, 2024;PAGO;1.500,00;C;Posted
;ALFA;;;
"""
MT940 = """{1:F01BANKPAPAAXXX0000000000}{2:O940BANKPAPAXXXXN}{4:
:20:AGOSTO
:25:BANKPAPA/04011234567
:28C:1/1
:60F:C240814USD1000,
:61:2408160815C1500,NTRF9001//B1
:86:166?00ACH?20PAGO F-12?3177001?32ALFA SA
:61:240817D5,00NCHGNONREF
:86:COMISION
:62F:C240817USD2495,00
:86:GRACIAS
-}{5:{CHK:123456789ABC}}
"""
OFX = (
    "OFXHEADER:100\nDATA:OFXSGML\nVERSION:102\nCHARSET:1252\n\n<OFX><BANKMSGSRSV1><STMTTRNRS><STMTRS><CURDEF>USD"
    "<BANKACCTFROM><ACCTID>04011234567</BANKACCTFROM><BANKTRANLIST><DTEND>20240831"
    "<STMTTRN><TRNTYPE>CREDIT<DTPOSTED>20240815230000[-5:EST]<TRNAMT>1500.00<FITID>B1<NAME>PEÑA & CIA<MEMO></STMTTRN>"
    "<STMTTRN><TRNTYPE>FEE<DTPOSTED>20240817<TRNAMT>-5<FITID>B2<MEMO>COMISION</MEMO></STMTTRN></BANKTRANLIST>"
    "<LEDGERBAL><BALAMT>2495.00<DTASOF>20240831</LEDGERBAL></STMTRS></STMTTRNRS></BANKMSGSRSV1></OFX>"
)
CAMT = """<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt><Stmt>
<Acct><Id><Othr><Id>04011234567</Id></Othr></Id></Acct>
<Bal><Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp><Amt Ccy="USD">1000</Amt><CdtDbtInd>CRDT</CdtDbtInd>
<Dt><Dt>2024-08-14</Dt></Dt></Bal>
<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="USD">2495</Amt><CdtDbtInd>CRDT</CdtDbtInd>
<Dt><Dt>2024-08-17</Dt></Dt></Bal>
<Ntry><Amt Ccy="USD">1500.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
<BookgDt><Dt>2024-08-15</Dt></BookgDt><ValDt><Dt>2024-08-16</Dt></ValDt><AcctSvcrRef>B1</AcctSvcrRef><NtryDtls>
<TxDtls><Amt Ccy="USD">1500.00</Amt><RltdPties><Dbtr><Pty><Nm>ALFA SA</Nm></Pty></Dbtr></RltdPties>
<RmtInf><Ustrd>F-12</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>
<Ntry><Amt Ccy="USD">5.00</Amt><CdtDbtInd>DBIT</CdtDbtInd><RvslInd>true</RvslInd><Sts><Cd>BOOK</Cd></Sts>
<BookgDt><DtTm>2024-08-18T02:00:00Z</DtTm></BookgDt></Ntry>
<Ntry><Amt Ccy="USD">70.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>PDNG</Cd></Sts></Ntry>
</Stmt></BkToCstmrStmt></Document>
"""


def tables() -> list[Sample]:
    return [("sides.csv", SIDES.encode()), ("directed.csv", DIRECTED.encode())]


def messages() -> list[Sample]:
    return [("august.sta", MT940.encode()), ("august.ofx", OFX.encode("cp1252")), ("august.xml", CAMT.encode())]
