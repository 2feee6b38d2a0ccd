"""A few words tell the code page, unless the file declares it."""
# ruff: noqa: RUF001

import pytest

from touaco import Notice
from touaco.formats._files.source import Source

# Headers of job tables and price files, by the code page in which Windows saves each language.
HEADERS = {
    "cp949": """로트,처리시간,중량 | 작업번호,소요시간(분),수량,납기 | 품명,시간
        | 일자,시간,가격 | 온도 | 거래일,거래시간,계통한계가격(원/kWh)
        | 구분,1시,2시,최대,최소,가중평균 | 열처리,무게,마감일 | 날짜,단가 | 제품,크기,기간
        | 경부하,중간부하,최대부하 | 기간,육지,제주 | 주문,강종,장입량 | 소둔 A | 전력량요금
        | 기어,샤프트,베어링 | 상태,비고""",
    "gbk": """批号,加工时间,尺寸 | 订单号,工时(分钟),重量,交期 | 日期,时间,电价 | 产品,数量
        | 温度 | 时段,价格(元/千瓦时) | 尖峰,高峰,平段,低谷 | 炉号,保温时间,材质 | 工件,批次
        | 交货期,客户 | 日前价格,实时价格 | 名称,规格,单位 | 齿轮,轴承 | 淬火,回火,退火 | 备注
        | 工单,开始,结束""",
    "cp950": """批號,加工時間,尺寸 | 訂單編號,工時(分鐘),重量,交期 | 日期,時間,電價 | 產品,數量
        | 溫度 | 時段,價格(元/度) | 尖峰,半尖峰,離峰 | 爐號,保溫時間,材質 | 工件,批次
        | 交貨期,客戶 | 名稱,規格,單位 | 齒輪,軸承 | 淬火,回火,退火 | 備註""",
    "cp932": """ロット,処理時間,重量 | 品番,所要時間(分),数量,納期 | 日付,時刻,価格 | 製品,寸法
        | 温度 | 受渡日,時刻コード,システムプライス(円/kWh) | 東京,関西,九州 | 焼入れ,焼戻し
        | 備考 | 単価 | ﾛｯﾄ,ｼﾞｶﾝ,ｻｲｽﾞ | 作業,開始,終了""",
    "cp1251": """Партия,Длительность,Вес | Заказ;Время (мин);Количество;Срок | Дата;Час;Цена
        | Цена, руб./МВт·ч | ДЕТАЛЬ;МАССА | печь;отжиг | Година;Ціна, грн/МВт.год
        | № п/п;Изделие | Партія;Тривалість;Вага | Поръчка;Време;Тегло | Температура""",
    "cp1253": """Παρτίδα;Διάρκεια;Βάρος | Ημερομηνία;Ώρα;Τιμή
        | Παραγγελία;Χρόνος (λεπτά);Ποσότητα | ΚΩΔΙΚΟΣ;ΠΟΣΟΤΗΤΑ | Τιμή (€/MWh) | Θερμοκρασία
        | Προϊόν;Μέγεθος;Προθεσμία""",
    "cp1250": """Partia;Czas obróbki;Ciężar;Ilość | Zlecenie;Długość;Wielkość | Cena (zł/MWh)
        | Dzień;Godzina;Cena | Dávka;Doba zpracování;Hmotnost;Počet kusů
        | Číslo zakázky;Množství | Den;Hodina;Cena (Kč/MWh);Období
        | Tétel;Időtartam;Tömeg;Határidő | Šarža;Čas;Veľkosť | Comandă;Durată;Preţ
        | Narudžba;Količina;Težina;Početak | Výrobek;Čas ohřevu;Termín""",
    "cp1254": """Parti;Süre;Ağırlık | Sipariş No;İşlem Süresi (dk);Miktar | Fırın;Sıcaklık
        | Tarih;Saat;Piyasa Takas Fiyatı | Ürün;Başlangıç;Bitiş | İş Emri;Süre | AĞIRLIK;SÜRE""",
    "cp1257": """Užsakymas;Trukmė;Svoris;Pradžia | Pasūtījums;Ilgums;Izmērs;Termiņš
        | Sākums;Beigas;Cena;Mērvienība""",
    "cp1255": "מנה,משך,משקל | תאריך,שעה,מחיר | הזמנה,כמות,טמפרטורה",
    "cp1256": "الدفعة,المدة,الوزن | التاريخ,الساعة,السعر | رقم الطلب,الكمية",
    "cp874": "ล็อต,ระยะเวลา,น้ำหนัก | วันที่,เวลา,ราคา | สินค้า,จำนวน,อุณหภูมิ",
    "cp1252": """Los;Glühzeit;Größe;Fällig | Pièce;Durée;Quantité;Échéance | Preis (€/MWh)
        | Lote;Duración;Tamaño | Peça;Duração;Preço | Quantità;Unità;Priorità | Volumen (m³)
        | Erä;Kesto;Määrä;Eräpäivä | Tromsø;Størrelse;Måned | Price (£/MWh) | Temp. (°C);Nº
        | Lota;Tími;Þyngd;Stærð | Töö;Kestus;Tähtaeg;Mõõt | Coût;Arrêt;Début | Ø12;Tromsø""",
}
# Each of these spells likely words in a commoner code page too.
UNDECIDED = {
    "Dzień;Godzina;Cena", "Den;Hodina;Cena (Kč/MWh);Období", "Tarih;Saat;Piyasa Takas Fiyatı",
    "Sākums;Beigas;Cena;Mērvienība", "備註",
}  # fmt: skip


@pytest.mark.parametrize("page", HEADERS)
def test_a_header_tells_the_code_page(page):
    headers = {header.strip() for header in HEADERS[page].split("|")} - UNDECIDED
    tables = [f"{header}\nA,1,2" for header in sorted(headers)]
    with pytest.warns(Notice, match="is not UTF-8; reading it as"):
        assert [Source("file", table.encode(page)).text for table in tables] == tables


@pytest.mark.filterwarnings("error::touaco.Notice")
@pytest.mark.parametrize(
    ("text", "page"),
    [
        ('<?xml version="1.0" encoding="ISO-8859-2"?><a>ą</a>', "iso8859-2"),
        ("<?xml version='1.0' encoding='iso-8859-1'?><a>€</a>", "cp1252"),
        ("<html><meta charset=koi8-r><p>я</p>", "koi8-r"),
        ('<meta http-equiv=Content-Type content="text/html; charset=ks_c_5601-1987">똠', "cp949"),
        ('<meta charset="windows-874">ก', "cp874"),
        ('<meta charset="windows-1252">Größe', "utf-8"),
    ],
)
def test_a_declared_code_page(text, page):
    assert Source("file", text.encode(page)).text == text


@pytest.mark.parametrize("name", ["utf-8", "utf-16", "hex", "unicode_escape", "unheard-of"])
def test_a_declaration_that_cannot_be_true(name):
    text = f'<meta charset="{name}">Größe'
    assert Source("file", text.encode("cp1252")).text == text
