"""Invented schedules, as a client might send them."""

import io

from openpyxl import Workbook

AGS = (
    b'"GROUP","PROJ"\r\n'
    b'"HEADING","PROJ_ID","PROJ_NAME","PROJ_CLNT"\r\n'
    b'"UNIT","","",""\r\n'
    b'"TYPE","ID","X","X"\r\n'
    b'"DATA","N6","Ring road","Roads authority"\r\n'
    b"\r\n"
    b'"GROUP","SAMP"\r\n'
    b'"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SAMP_TYPE","SAMP_ID","SAMP_DESC"\r\n'
    b'"UNIT","","m","","","",""\r\n'
    b'"TYPE","ID","2DP","X","PA","ID","X"\r\n'
    b'"DATA","TP1","0.50","007","B","","Gravel, for the 6"" mould"\r\n'
    b'"DATA","TP2","1.20","1","LB","C-42","Red clay"\r\n'
    b"\r\n"
    b'"GROUP","LBST"\r\n'
    b'"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SAMP_TYPE","SAMP_ID","LBSG_REF","LBST_TEST",'
    b'"LBST_STAT"\r\n'
    b'"UNIT","","m","","","","","",""\r\n'
    b'"TYPE","ID","2DP","X","PA","ID","X","X","PA"\r\n'
    b'"DATA","TP1","0.50","007","B","","1","Moisture content",""\r\n'
    b'"DATA","TP1","0.50","007","B","","1","Liquid limit",""\r\n'
    b'"DATA","TP1","0.50","007","B","","1","Plastic limit",""\r\n'
    b'"DATA","TP2","1.20","1","LB","C-42","1","Full grading suite",""\r\n'
    b'"DATA","TP2","1.20","1","LB","C-42","1","CBR","CANCELLED"\r\n'
)

CSV = (
    "Sample ID,Project,Location,Depth (m),Ref,Received,Description,Tests\n"
    '007,N6,TP1,0.5,01,2026-03-25,"Latérite, red",CBR; Atterberg limits\n'
    "S-2,N6,TP2,1.25,02,2026-03-02,Clay,Moisture content\n"
).encode()


def workbook(*rows) -> bytes:
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
