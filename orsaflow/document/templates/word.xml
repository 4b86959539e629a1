{% macro runs(text, bold=false, colour="", size=0) %}
{% for span in spans(text | string) %}
<w:r><w:rPr>
{% if span.code %}<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>{% endif %}
{% if span.bold or bold %}<w:b/>{% endif %}
{% if span.italic %}<w:i/>{% endif %}
{% if colour %}<w:color w:val="{{ colour }}"/>{% endif %}
{% if size %}<w:sz w:val="{{ size }}"/>{% endif %}
</w:rPr>{% for line in span.text.split("\n") %}{% if not loop.first %}<w:br/>{% endif %}<w:t xml:space="preserve">{{ line }}</w:t>{% endfor %}</w:r>
{% endfor %}
{% endmacro %}
{% macro field(code, shown) %}
<w:fldSimple w:instr="{{ code }}"><w:r><w:t>{{ shown }}</w:t></w:r></w:fldSimple>
{% endmacro %}
{% macro caption(counter, label, text) %}
{% set before, after = around_number(label) %}
<w:p><w:pPr><w:pStyle w:val="Caption"/></w:pPr>{{ runs(before) }}{{ field("SEQ " ~ counter, next(counters[counter])) }}{{ runs(after ~ " " ~ text) }}</w:p>
{% endmacro %}
{% macro grid(shares) %}
<w:tblPr><w:tblW w:w="{{ width }}" w:type="dxa"/><w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblGrid>{% for share in shares %}<w:gridCol w:w="{{ (share * width) | int }}"/>{% endfor %}</w:tblGrid>
{% endmacro %}
{% macro row(cells, shares, numeric, style, with_next, size) %}
<w:tr><w:trPr><w:cantSplit/>{% if "sign" in style %}<w:trHeight w:val="560"/>{% elif style == "head" %}<w:tblHeader/>{% endif %}</w:trPr>
{% for cell in cells %}
<w:tc><w:tcPr><w:tcW w:w="{{ (shares[loop.index0] * width) | int }}" w:type="dxa"/>
<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="{{ '55606B' if style in ('head', 'sign') else 'D5DAE0' }}"/></w:tcBorders>
{% if "total" in style %}<w:shd w:val="clear" w:fill="F4F6F8"/>{% endif %}
{% if style in ("head", "sign") %}<w:vAlign w:val="bottom"/>{% endif %}
</w:tcPr><w:p><w:pPr><w:pStyle w:val="Cell"/>
{% if with_next %}<w:keepNext/>{% endif %}
{% if loop.first and "indent" in style %}<w:ind w:left="200"/>{% endif %}
{% if numeric and numeric[loop.index0] %}<w:jc w:val="right"/>{% endif %}
</w:pPr>{{ runs(cell, style == "head" or "total" in style or "major" in style, colour(style), size) }}</w:p></w:tc>
{% endfor %}
</w:tr>
{% endmacro %}
<w:body {{ namespaces | safe }}>
{% for block in blocks %}
{% set kind = block | kind %}
{% if kind == "Heading" %}
<w:p><w:pPr><w:pStyle w:val="Heading{{ [1, 1, 2, 2, 3][block.level - 1] }}"/>{% if block.new_page %}<w:pageBreakBefore/>{% endif %}</w:pPr>
<w:bookmarkStart w:id="{{ loop.index }}" w:name="_Toc{{ loop.index }}"/>{{ runs((block.number ~ "  " ~ block.text) | trim) }}<w:bookmarkEnd w:id="{{ loop.index }}"/></w:p>
{% elif kind == "Masthead" %}
{% if block.logo %}
<w:p><w:pPr><w:jc w:val="right"/></w:pPr><w:r><w:drawing>{{ logo(block, labels.logo) | safe }}</w:drawing></w:r></w:p>
{% endif %}
<w:p>{{ runs(block.insurer, true, colour("muted")) }}</w:p>
<w:p><w:pPr><w:pStyle w:val="Title"/></w:pPr>{{ runs(block.title) }}</w:p>
<w:p>{{ runs(block.dateline, false, colour("muted")) }}{{ runs("  " ~ block.status ~ ".", true) }}</w:p>
{% elif kind == "Contents" %}
{% for heading in block.headings if heading in blocks %}
{% set mark = "_Toc" ~ (blocks.index(heading) + 1) %}
<w:p><w:pPr><w:pStyle w:val="Cell"/><w:tabs><w:tab w:val="left" w:pos="420"/><w:tab w:val="right" w:leader="dot" w:pos="{{ width }}"/></w:tabs></w:pPr>
<w:hyperlink w:anchor="{{ mark }}">{{ runs(heading.number) }}<w:r><w:tab/></w:r>{{ runs(heading.text) }}<w:r><w:tab/></w:r></w:hyperlink>{{ field("PAGEREF " ~ mark ~ " \\h", page_of[heading.anchor]) }}</w:p>
{% endfor %}
{% elif kind == "Terms" %}
{% for term, meaning in block.terms %}
<w:p><w:pPr><w:pStyle w:val="Note"/></w:pPr>{{ runs(term ~ ". ", true) }}{{ runs(meaning) }}</w:p>
{% endfor %}
{% elif kind == "Remark" %}
<w:p><w:pPr><w:pBdr><w:left w:val="{{ 'dashed' if block.tone == 'missing' else 'single' }}" w:sz="18" w:space="6" w:color="{{ colour(block.tone) or '1F4E79' }}"/></w:pBdr><w:shd w:val="clear" w:fill="F4F6F8"/><w:ind w:left="160"/></w:pPr>{{ runs(block.text) }}</w:p>
{% elif kind == "Items" %}
{% for depth, list, text in block.entries() %}
<w:p><w:pPr><w:pStyle w:val="{{ 'ListBullet' if list.start is none else 'ListNumber' }}"/>
{% if list.start is not none %}<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{{ numbering(list) }}"/></w:numPr>{% endif %}
<w:ind w:left="{{ 360 * (depth + 1) }}" w:hanging="360"/></w:pPr>{{ runs(text) }}</w:p>
{% endfor %}
{% elif kind == "KeyFigures" %}
<w:p><w:pPr><w:pStyle w:val="Cell"/></w:pPr></w:p>
<w:tbl>{{ grid([1 / block.figures | length] * block.figures | length) }}<w:tr>
{% for figure in block.figures %}
<w:tc><w:tcPr><w:tcBorders><w:top w:val="single" w:sz="18" w:color="{{ colour(figure.tone) or '1F4E79' }}"/><w:right w:val="single" w:sz="48" w:color="FFFFFF"/></w:tcBorders><w:shd w:val="clear" w:fill="F4F6F8"/></w:tcPr>
{% for line in (runs(figure.label), runs(figure.value, true, colour(figure.tone), 28), runs(figure.detail)) %}
<w:p><w:pPr><w:pStyle w:val="Cell"/></w:pPr>{{ line }}</w:p>
{% endfor %}
</w:tc>
{% endfor %}
</w:tr></w:tbl>
{% elif kind == "Table" %}
{% set shares = word_shares(block) %}
{% set size = 15 if is_wide(block) else 0 %}
{% if block.caption %}{{ caption("Table", labels.table, block.caption) }}{% else %}<w:p><w:pPr><w:pStyle w:val="Cell"/></w:pPr></w:p>{% endif %}
<w:tbl>{{ grid(shares) }}{{ row(block.headings, shares, block.numeric, "head", true, size) }}
{% for style in row_styles(block) %}
{{ row(block.rows[loop.index0], shares, block.numeric, style, loop.length <= 10 and (not loop.last or block.note), size) }}
{% endfor %}
</w:tbl>
{% if block.note %}<w:p><w:pPr><w:pStyle w:val="Note"/></w:pPr>{{ runs(block.note) }}</w:p>{% endif %}
{% elif kind == "Chart" %}
{{ caption("Figure", labels.figure, block.caption) }}
<w:p><w:r><w:drawing>{{ picture(block) | safe }}</w:drawing></w:r></w:p>
{% else %}
<w:p>{{ runs(block.text if kind == "Finding" else block) }}</w:p>
{% endif %}
{% endfor %}
</w:body>
