"""What a header seems to be about. This only sharpens what the cells suggest."""

import re
from functools import cache

from touaco.formats._tables.table import column_key

# Parts of words. One that ends or begins with a space is bound to that edge of a word.
_STEMS = {
    "weight": """weight|gewicht| mass[ae]? | poids | peso |waga|ciężar|ağirl|agirl|hmotnost
        |vægt| vekt|paino|súly|tömeg| вес |масса|вага|重量|質量|质量|毛重|净重|무게|중량
        |vikt| wt | wgt """,
    "temperature": """ temp |temp[eé]r[ae]t|sicakl|teplot|lämpö|hőmérs|темп|温度|溫度|炉温
        |온도|set ?point| deg|celsius|fahrenheit""",
    "quantity": """quantit|quantid|cantidad| qt[yeé] |ilość|ilosc|sztuk| szt | adet|miktar|aantal
        |antal|počet|piece|pièce|piezas|pezzi| pcs |stück| stk |anzahl|menge|количеств|кол во|数量
        |個数|수량""",
    "status": """stat[uo]| state |estado| état | etat | stan |stav |durum|zustand|статус|状态|状態
        |ステータス|상태""",
    "done": """ done |complet|finished|closed|cancel|shipped|scrap|erledigt| fertig |abgeschlossen
        |storn|termin[éa]|annul|anul|finaliz|conclu|hecho|zakończ|gotow|tamam|bitti|iptal|gereed
        |выполнен|завершен|отмен|完了|完成|済|取消|완료|취소""",
    "not": " not | non | no | nicht | un| incompl| nie| не|未|미완| to be ",
    "edge": "start| end |begin| ende |finish|début| fin |inicio|开始|结束|開始|終了",
    "time": """ time |duration|dauer|zeit |durée|temps|duraci|duraç|tiempo|tempo |durata|czas|süre
        |tijd|duur| tid |doba| čas|время|длительн|时间|时长|時間|시간""",
    "phase": "heat|ramp|soak|hold|dwell|cool|quench|heiz|halte|kühl|升温|保温|冷却|降温",
    "limit": " max|máx|maks|höchst|limit|capacit|kapazit| tar[ae] |макс|最大|最长|최대",
    "unit": """ units? | uom | u m | um | me |einheit|unité|unidad|unità|jedn| jm |birim|eenheid
        |enhet| ед |единиц|单位|単位|단위""",
    "aside": """customer|client|kunde|klient|müşteri|клиент|заказчик|客户|顧客|고객|supplier
        |lieferant| notes? |comment|coment|kommentar|remar[kq]|bemerk|notiz|observ|uwagi|açiklama
        |примеч|备注|備考|비고|descri|beschreib| opis |price|preis| prix |precio|preço|prezzo|cena
        |fiyat|cost|kost|coût|цена|价格|価格|단가|prio|öncelik|优先|優先|우선|operator|planner|owner
        |bearbeiter|responsib|created|erstellt|modified|updated|actual| real | ist |phone|mail
        |lead time|durchlauf""",
}


def is_about(topic: str, text: str) -> bool:
    words = column_key(text[:200].replace("İ", "i").replace("\u0131", "i")).replace("_", " ")
    return bool(_pattern(topic).search(f" {words} "))


@cache
def _pattern(topic: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\n *", "", _STEMS[topic]).casefold())
