"""The topics that a header may touch, in the languages of the plants."""

import re
from functools import cache

from touaco.formats._tables.table import column_key

# Parts of words. One that ends or begins with a space is bound to that edge of a word.
_STEMS = {
    "weight": """weight|gewicht| mass[ae]? | poids | peso |waga|ciężar|ağirl|agirl|hmotnost
        |vægt| vekt|paino|súly|tömeg| вес |масса|вага|重量|質量|质量|毛重|净重|무게|중량
        |vikt| wt | wgt """,
    "temperature": """ temp |temp[eé]r[ae]t|sicakl|teplot|lämpö|hőmérs|темп|温度|溫度|炉温
        |온도|set ?point| deg[cf]? | degrees |celsius|fahrenheit""",
    "quantity": """quantit|quantid|cantidad| qt[yeé] |ilość|ilosc|sztuk| szt | adet|miktar|aantal
        |antal|počet|piece|pièce|piezas|pezzi| pcs |stück| stk |anzahl|menge|количеств|кол во|数量
        |個数|수량""",
    "each": " pc | each | ea |unit[aá]|einzel|単重|单重|单件|개당| шт ",
    "status": """stat[uo]| state |estado| état | etat | stan |stav |durum|zustand|статус|状态|状態
        |ステータス|상태| done |completed|finished|closed|cancel|erledigt| fertig |完了|完成""",
    "time": """ time | at |duration|dauer|zeit |durée|temps|duraci|duraç|tiempo|tempo |durata
        |czas|süre|waktu|idő|tijd|duur| tid |doba| čas|время|длительн|时间|时长|時間|시간""",
    "phase": "heat|ramp|soak|hold|dwell|cool|quench|heiz|halte|kühl|升温|保温|冷却|降温",
    "limit": " max|máx|maks|höchst|limit|capacit|kapazit| tar[ae] |макс|最大|最长|최대",
    "least": " min|mín|lower| low | from | von |最低|最小|мин",
    "unit": """ units? | uom | u m | um | me |einheit|unité|unidad|unità|jedn| jm |birim|eenheid
        |enhet| ед |единиц|单位|単位|단위""",
    "aside": """customer|client|kunde|klient|müşteri|клиент|заказчик|客户|顧客|고객|supplier
        |lieferant| notes? |comment|coment|kommentar|remar[kq]|bemerk|notiz|observ|uwagi|açiklama
        |примеч|备注|備考|비고|descri|beschreib| opis |price|preis| prix |precio|preço|prezzo|cena
        |fiyat|cost|kost|coût|цена|价格|価格|단가|prio|öncelik|优先|優先|우선|operator|planner|owner
        |bearbeiter|responsib|created|erstellt|modified|updated|actual| real | ist |phone|mail
        |lead time|durchlauf|toleran|ambient|pressure|humid""",
    "most": " max|máx|maks|upper| high | to | bis |最高|最大|макс",
}


def is_about(text: str, *topics: str) -> bool:
    words = column_key(text[:200].replace("İ", "i").replace("\u0131", "i")).replace("_", " ")
    return all(_pattern(topic).search(f" {words} ") for topic in topics)


@cache
def _pattern(topic: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\n *", "", _STEMS[topic]).casefold())
